// expect: pipeline
const h = new Int32Array(4), x = fill(Uint8Array);
for (let i = 0; i < 40; i++) h[x[i] & 3] = h[x[i] & 3] * 3 + 1;
return h;
