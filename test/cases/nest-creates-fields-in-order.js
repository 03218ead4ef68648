// expect: pipeline
const x = fill(Float64Array, 400), nodes = Array.from({ length: 9 }, () => ({}));
for (let r = 0; r < 8; r++) {
  nodes[r].own = r;
  let sum = 0;
  for (let i = 0; i < 40; i++) sum += x[r * 40 + i];
  nodes[r + 1].inherited = sum;
}
return JSON.stringify(nodes);
