// expect: pipeline
class Signal extends Array {
  #in = fill(Array);
  run(o) {
    for (let i = 1; i < 40; i++) this[i] += this[i - 1] * o["default"] + this.#in[i];
    return [...this];
  }
}
return Signal.from(fill(Array)).run({ default: 0.5 });
