// expect: pipeline
const [a, b] = [fill(Float64Array), fill(Float64Array)], m = [a, b, a, b, a, a, b, b];
for (let j = 0; j < m.length; j++) for (let i = 1; i < 40; i++) m[j][i] = m[j][i] * 0.5 + m[j][i - 1];
return m;
