// expect: pipeline
function below(x, limit, isFixed) {
  "use strict";
  const kept = [];
  if (isFixed) Object.defineProperty(kept, "length", { writable: false });
  for (let i = 0; i < x.length; i++) if (x[i] < limit) kept.push(x[i]);
  return kept;
}
const x = fill(Float64Array, 500);
return [below(x, 1000, false), below(x, -1000, true)];
