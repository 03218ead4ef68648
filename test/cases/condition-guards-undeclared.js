// expect: fallback
const x = fill(Array);
for (let i = 0; i < 40; i++) if (x[i] > 1e9) x[i] = neverDeclared;
return x;
