// expect: skipped may mean something else
const y = fill(Float64Array), z = 2;
function g(a) { return a * (z === undefined ? 1 : 3); { function z() {} } }
for (let i = 0; i < 40; i++) y[i] = g(y[i]);
return y;
