// expect: fallback
const a = { z: 1 }, b = Object.create(a), x = fill(Float64Array);
for (let i = 0; i < 40; i++) a.z = b.z * 0.5 + x[i];
return a;
