// expect: pipeline
let a = 1, b = 2, c = 3;
const y = fill(Array);
for (let i = 0; i < 40; i++) {
  const t = a;
  a = b;
  b = c;
  c = t;
  y[i] = a * b - c;
}
return [a, b, c, y];
