/** An envelope follower, with one rate for attack and one for release. */
export function envelope(x, y, attack, release, n) {
  let level = 0;
  for (let i = 0; i < n; i++) {
    const size = Math.abs(x[i]);
    level += (size > level ? attack : release) * (size - level);
    y[i] = level;
  }
  return level;
}
