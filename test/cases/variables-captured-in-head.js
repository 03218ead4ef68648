// expect: skipped initialiser
let peek;
const a = fill(Array);
for (let i = 0, f = (peek = () => i); i < 40; i++) a[i] = i;
return peek();
