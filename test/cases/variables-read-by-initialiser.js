// expect: pipeline
let last = 0;
function run(x) {
  for (let i = 1, start = last; i <= 32; i++) last = x[i] = x[i - 1] * 0.5 + start;
  return x;
}
return [run(fill(Array)), run(fill(Array))];
