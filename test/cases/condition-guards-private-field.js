// expect: pipeline
class Gain {
  #k = 2;
  static run(gains, m) {
    for (let j = 0; j < 4; j++) {
      const k = gains[j] ? gains[j].#k : 1;
      for (let i = 1; i < 40; i++) m[j][i] += m[j][i - 1] * k;
    }
    return m;
  }
}
return Gain.run([new Gain(), null, new Gain(), null], [1, 2, 3, 4].map(() => fill(Array)));
