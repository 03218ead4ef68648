/** Input for the jobs, the same on every run. */
import { seeded } from "../support/graphs.js";

export { seeded };

export const SAMPLE_RATE = 44100;

/** Numbers from -scale to scale. */
export function noise(Type, length, random, scale = 1) {
  return Type.from({ length }, () => scale * (2 * random() - 1));
}

/** Rows of measurements, whose columns are correlated. */
export function table(rows, columns, random) {
  const loadings = noise(Array, columns, random);
  return Array.from({ length: rows }, () => {
    const factor = 4 * random();
    return loadings.map((loading) => loading * factor + random());
  });
}

/** A chord, with some hiss. */
export function sound(seconds, random) {
  return Float32Array.from({ length: seconds * SAMPLE_RATE }, (_, i) => {
    const phase = (2 * Math.PI * i) / SAMPLE_RATE;
    return 0.4 * Math.sin(220 * phase) + 0.3 * Math.sin(277 * phase) + 0.2 * Math.sin(330 * phase) + 0.1 * random();
  });
}

/** An RGBA image with gradients, edges and grain. */
export function picture(width, height, random) {
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const light = 40 * (((x >> 5) + (y >> 5)) & 1) + 12 * random();
      const ripple = 100 + 90 * Math.sin(Math.hypot(x, y) / 20);
      data.set([light + (200 * x) / width, light + (200 * y) / height, light + ripple, 255], 4 * (y * width + x));
    }
  }
  return { width, height, data };
}

/** Made-up words of 3 to 12 letters, in which some letters are more common than others. */
export function words(count, random) {
  const letter = () => "etaoinshrdlcumwfgypbvkjxqz"[Math.floor(26 * random() ** 2)];
  return Array.from({ length: count }, () => Array.from({ length: 3 + Math.floor(10 * random()) }, letter).join(""));
}

/** Numbers from 0 to 1, by the linear congruential generator of Numerical Recipes. */
export function congruential(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(1664525, state) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Plain rows of numbers from 0 to 1. */
export function matrix(rows, columns, random) {
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => random()));
}

/** Points that belong to each of the clusters in turn. A cluster is a cube of side `spread`. */
export function clusteredPoints({ count, dimensions, clusters, spread }) {
  const random = congruential(1);
  const centres = matrix(clusters, dimensions, random);
  const near = (coordinate) => coordinate + spread * (random() - 0.5);
  return Array.from({ length: count }, (_, k) => centres[k % clusters].map(near));
}

/** A note of about 220 Hz and its octave, with some hiss. */
export function note(length) {
  const STEP = 0.0313;
  const random = congruential(1);
  return Float32Array.from({ length }, (_, k) => {
    const phase = STEP * k;
    return 0.5 * Math.sin(phase) + 0.2 * Math.sin(2 * phase) + 0.05 * (random() - 0.5);
  });
}

/** An opaque RGBA image: waves in red, a ramp in green and a chessboard in blue. The seed picks the grain. */
export function testCard(width, height, seed = 1) {
  const random = congruential(seed);
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const red = 128 + 100 * Math.sin(x / 23) + 12 * random();
      const green = (x + y) / 6 + 12 * random();
      const blue = ((x >> 5) + (y >> 5)) % 2 === 1 ? 200 : 40;
      data.set([red, green, blue, 255], 4 * (y * width + x));
    }
  }
  return { width, height, data };
}

/** The corners of a ragged polygon around the origin, which does not cross itself. */
export function outline(corners, radius, random) {
  return Array.from({ length: corners }, (_, k) => {
    const angle = (2 * Math.PI * k) / corners;
    const distance = radius * (0.75 + 0.15 * Math.sin(5 * angle) + 0.1 * random());
    return [distance * Math.cos(angle), distance * Math.sin(angle)];
  });
}
