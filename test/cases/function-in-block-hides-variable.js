// expect: skipped may mean something else
const y = fill(Float64Array), k = 1, g = () => k;
function h() { { function k() {} } for (let i = 0; i < 40; i++) y[i] = g() * i; }
h();
return y;
