// expect: fallback
function scale(a, report) {
  for (let i = 0; i < 40; i++) {
    a[i] *= 2;
    if (report) report(i);
  }
  return a;
}
const seen = [];
return [scale(fill(Array), (i) => seen.push(i)), seen];
