// expect: pipeline
function _createClass(C, members) { members.forEach((each) => Object.defineProperty(C.prototype, each.key, each)); }
var Gain = function () {
  function Gain(k) { this.k = k; }
  _createClass(Gain, [{ key: "apply", value: function apply(v) { return this.k * v; } }]);
  return Gain;
}();
var a = fill(Array), gain = new Gain(3);
for (var i = 0; i < 40; i++) a[i] = gain.apply(a[i]);
return a;
