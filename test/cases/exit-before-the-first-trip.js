// expect: pipeline
function f(a) {
  let first = true, s = 0;
  for (let i = 0; i < a.length; i++) { if (a[i] < 0) break; s += a[i]; first = false; }
  return [first, s];
}
return f(fill(Array));
