// expect: skipped means something else
var k = 1;
var tools = (function (k) { return { scale: function (v) { return k * v; } }; })(5);
var a = fill(Array);
for (var i = 0; i < 40; i++) a[i] = tools.scale(a[i]) + k;
return a;
