// expect: skipped `@pipeline off`
function cube(x) {
  let product = 1;
  // @pipeline off
  for (let k = 0; k < 3; k++) product *= x;
  return product;
}
const a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = cube(a[i]);
return a;
