// expect: skipped calls g
const g = (v) => v;
function run(a) {
  {
    function g(v) { return 2 * v; }
  }
  for (let i = 0; i < 40; i++) a[i] = g(a[i]);
  return a;
}
return run(fill(Array));
