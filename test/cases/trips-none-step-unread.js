// expect: pipeline
function scale(x, n, layout) {
  for (let i = 0; i < n; i += layout.stride) x[i] *= 3;
  return x;
}
return [scale([], 0, null), scale(fill(Array), 40, { stride: 2 })];
