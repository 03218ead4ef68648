// expect: pipeline
function run(points, y, n) {
  let previous = null, unused;
  let i = 0;
  do {
    if (i > 0) unused = previous.x;
    previous = points[i];
    y[i] *= 3;
  } while (++i < n);
  return y;
}
return run(fill(Array).map((x) => ({ x })), fill(Array), 40);
