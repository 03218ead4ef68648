// expect: pipeline
const a = fill(Array), b = fill(Float64Array);
for (let i = 0; i < 40; i++) {
  const p = { x: a[i], y: 0 }, q = p;
  if (a[i] > 0) q.y = p.x;
  b[i] = p.y;
}
return b;
