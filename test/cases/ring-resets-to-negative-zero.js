// expect: pipeline
function f(a, n, p, z) {
  for (let i = 0; i < n; i++) { a[p] += i; if (++p >= 5) p = z; }
  return [a, p];
}
return [f(fill(Array), 20, 0, -0), f(fill(Array), 21, 0, -0), f(fill(Array), 21, 4, -0)];
