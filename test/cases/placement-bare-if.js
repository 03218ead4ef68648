// expect: pipeline
function run(a, up) {
  if (up) for (let i = 1; i < 40; i++) a[i] += a[i - 1];
  else for (let i = 38; i >= 0; i--) if (a[i] > 0) a[i] += a[i + 1]; else a[i] = 1;
  return a;
}
return [run(fill(Array), true), run(fill(Array), false)];
