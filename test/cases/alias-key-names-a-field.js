// expect: fallback
// @pipeline off
const o = { gain: 2 }, keys = fill(Array).map((_, k) => (k % 7 ? k : "gain")), p = o;
for (let i = 0; i < 40; i++) o[keys[i]] = p.gain * 1.5;
return o;
