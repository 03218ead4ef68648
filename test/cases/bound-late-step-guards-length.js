// expect: fallback
const a = [], table = Array.from({ length: 99 }, (_, v) => ({ v }));
let sum = 0, step = 1;
for (let i = 0; i < 40; i += step) { a[i] = i; sum += table[a.length - 1].v; }
return [a, sum];
