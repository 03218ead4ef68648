// expect: skipped declares a function
function g() {
  return h;
  function h() {}
}
const a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = g() ? 1 : 0;
return a;
