// expect: skipped #x means something else
class Outer {
  #x = 2;
  scale(y) {
    const factor = (object) => object.#x;
    return class Inner {
      static #x = 3;
      static run(outer) {
        for (let i = 0; i < 40; i++) y[i] *= factor(outer);
        return y;
      }
    }.run(this);
  }
}
return new Outer().scale(fill(Float64Array));
