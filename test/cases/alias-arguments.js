// expect: skipped arguments
function run(a, n) {
  const args = arguments;
  for (let i = 0; i < n; i++) args[1] = a[i] = 20;
  return a;
}
return run(fill(Array), 40);
