// expect: fallback
const out = [];
const same = out, keys = Array.from({ length: 300 }, () => "length");
for (let i = 0; i < 300; i++) out[i] = same[keys[i]];
return out;
