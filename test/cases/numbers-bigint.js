// expect: pipeline
const a = BigInt64Array.from({ length: 40 }, (_, k) => BigInt(k % 3)), b = a.map((v) => v + 7n);
for (let i = 1; i < 40; i++) {
  b[i] = a[i] ? b[i - 1] / a[i] : b[i];
  b[i]++;
}
return b;
