// expect: pipeline
function f(a, n, p) {
  let t = 1;
  for (let i = 0; i < n; i++) { a[p] += t; t = 2; p = (p + 1) % 4; }
  return a;
}
return [0, 1, 2, 3].map(String).map(Number).flatMap((p) => f([0, 0, 0, 0], 20, p));
