// expect: pipeline
const u = fill(Float32Array, 400);
for (let y = 1; y < 19; y++) for (let x = 1; x < 18; x++) u[y * 20 + x] = (u[y * 20 + x - 1] + u[(y - 1) * 20 + x + 2]) * 0.5;
return u;
