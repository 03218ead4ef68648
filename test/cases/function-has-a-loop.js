// expect: pipeline
function power(x, n) {
  let product = 1;
  while (n-- > 0) product *= x;
  return product;
}
const a = fill(Array);
for (let i = 0; i < 40; i++) a[i] = power(a[i], 3);
return a;
