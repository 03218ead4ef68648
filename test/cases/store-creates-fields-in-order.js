// expect: pipeline
const x = fill(Array), points = x.map(() => ({}));
for (let i = 0; i < 40; i++) {
  const point = points[i], v = x[i];
  point.size = Math.sqrt(v * v + 1) / 3;
  point.value = v;
}
return JSON.stringify(points);
