// expect: skipped is kept
const a = fill(Array);
let last = { x: 0 };
for (let i = 0; i < 40; i++) {
  const p = { x: a[i] };
  a[i] -= last.x;
  last = p;
}
return a;
