// expect: fallback
const a = [1, 2, 3], rows = Array.from({ length: 40 }, () => []);
rows[-1] = a;
let s = 0;
const [first] = [0];
for (let i = first; i < 40; i++) { rows[i - 1][5] = i; s += a.length; }
return s;
