// expect: pipeline
const [x, y] = [fill(Float64Array).map(Math.abs), fill(Float64Array)];
let [s, t] = [0.5, 0.25];
x[30] = -1;
for (let i = 1; i < 40; i++) {
  if (x[i] < 0) break;
  y[i] = x[i] * s + y[i - 1];
  [s, t] = [t, s];
}
return [y, s, t];
