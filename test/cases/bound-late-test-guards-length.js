// expect: fallback
const a = [], table = Array.from({ length: 99 }, (_, v) => ({ v }));
let sum = 0, i = 0, n = 40;
do { a[i] = i; sum += table[a.length - 1].v; } while (++i < n);
return [a, sum];
