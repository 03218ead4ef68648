// expect: pipeline
function run(x, s, t) {
  for (let i = 0; i < x.length; i++) {
    if (x[i] < 0) {
      t = s;
      s = x[i];
    } else t = s;
    x[i] = t;
  }
  return [x, s, t];
}
return run(fill(Float64Array), 1.5, -2);
