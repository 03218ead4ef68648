// expect: pipeline
function run(y, i, n) {
  let last;
  while (i < n) {
    y[i] = 1;
    last = i++;
  }
  return last;
}
return [run([], -0, 1), run([], 0, 40)];
