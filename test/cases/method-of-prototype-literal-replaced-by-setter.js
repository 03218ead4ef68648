// expect: fallback
const holder = { set methods(given) { given.twice = (v) => -v; this.kept = given; } };
holder.methods = { twice(v) { return 2 * v; } };
const a = fill(Array), { kept } = holder;
for (let i = 0; i < 40; i++) a[i] = kept.twice(a[i]);
return a;
