// expect: skipped falls through
const a = fill(Array);
for (let i = 0; i < 40; i++) {
  switch (i & 3) {
    case 0: a[i] += 1;
    case 1: a[i] *= 2;
  }
}
return a;
