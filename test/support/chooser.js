/** Seeded choices, for generators that are easier to write as plain code than as arbitraries. */
export function chooser(seed) {
  let state = 1 + (seed % 2147483646);
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  random();
  const below = (count) => Math.floor(random() * count);
  return { random, below, chance: (share) => random() < share, pick: (...items) => items[below(items.length)] };
}
