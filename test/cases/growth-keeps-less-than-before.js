// expect: pipeline
function below(x, limit) {
  const kept = [];
  for (let i = 0; i < x.length; i++) if (x[i] < limit) kept.push(x[i]);
  return kept;
}
const x = fill(Float64Array, 503);
return [below(x, 1000), below(x, 0), below(x, 1000), below(x, -1000), below(x, 1000)];
