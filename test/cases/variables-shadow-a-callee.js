// expect: skipped means something else
const k = 2;
const scale = (v) => v * k;
function run(a, k) {
  for (let i = 0; i < 40; i++) a[i] = scale(a[i]) + k;
  return a;
}
return run(fill(Array), 100);
