module.exports = function (code) {
  return this.getOptions().edit(code, this.resourcePath);
};
