// expect: pipeline
var a = fill(Array), last, before = 0;
for (var i = 1; i < 37; i += 2) {
  var t = a[i] * a[i - 1];
  before = last;
  last = t + 1;
}
return [i, t, last, before];
