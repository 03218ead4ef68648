// expect: pipeline
const a = fill(Array);
outer: inner: for (let i = 1; i < 40; i++) {
  if (a[i] < 0) continue outer;
  a[i] += a[i - 1];
}
return a;
