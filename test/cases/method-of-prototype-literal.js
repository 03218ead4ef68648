// expect: pipeline
var library = {};
(function (global) {
  var Cells = function (data) { this.data = data; };
  Cells.prototype = {
    get: function (k) { return this.data[k]; },
    set(k, v) { this.data[k] = v; }
  }
  global.Cells = Cells;
})(library);
return (function (global) {
  var from = new global.Cells(fill(Array)), to = new global.Cells(fill(Float32Array));
  for (var i = 1; i < 40; i++) to.set(i, from.get(i) + to.get(i - 1));
  return [to.data, Object.keys(global.Cells.prototype), to.get.name];
})(library);
