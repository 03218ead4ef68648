/** Compares two screenshots. The second has other grain in its top quarter, and a band that has moved by 3 pixels each way. */
import pixelmatch from "pixelmatch";
import { testCard } from "../../data.js";

const [WIDTH, HEIGHT] = [1280, 720];

const offsetOf = (x, y) => 4 * (y * WIDTH + x);

export function prepare() {
  const expected = testCard(WIDTH, HEIGHT).data;
  const actual = expected.slice();
  actual.set(testCard(WIDTH, HEIGHT / 4, 2).data);
  actual.copyWithin(offsetOf(0, 400), offsetOf(3, 403), offsetOf(0, 520));
  return { expected, actual };
}

export function run({ expected, actual }) {
  const marked = new Uint8ClampedArray(expected.length);
  return { count: pixelmatch(expected, actual, marked, WIDTH, HEIGHT, { threshold: 0.1 }), marked };
}
