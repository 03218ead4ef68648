// expect: skipped may have side effects
const a = fill(Array), original = Math.cbrt;
let calls = 0;
(Math).cbrt = () => calls++;
for (let i = 0; i < 40; i++) a[i] = Math.cbrt(2);
(Math).cbrt = original;
return a;
