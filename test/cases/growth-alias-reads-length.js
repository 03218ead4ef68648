// expect: fallback
const out = [];
const same = out, keys = new Array(300).fill("length");
for (let i = 0; i < 300; i++) out[i] = same[keys[i]];
return out;
