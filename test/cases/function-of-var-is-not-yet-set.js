// expect: fallback
function run(a) {
  try {
    for (let i = 0; i < 40; i++) a[i] = twice(a[i]);
  } catch (error) {
    return error.name;
  }
  var twice = function (v) { return 2 * v; };
}
return run(fill(Array));
