// expect: fallback
const twice = (v) => 2 * v;
function each(a, f = twice) {
  for (let i = 0; i < 40; i++) a[i] = f(a[i]);
  return a;
}
return each(fill(Array), (v) => -v);
