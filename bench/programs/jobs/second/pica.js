/** Shrinks an image to a quarter of its width, and sharpens it. The package's own WebAssembly is switched off. */
import pica from "pica";
import { testCard } from "../../data.js";

const TARGET = { toWidth: 400, toHeight: 300 };
const SHARPENING = { unsharpAmount: 160, unsharpRadius: 0.6, unsharpThreshold: 1 };

export const prepare = () => ({ image: testCard(1600, 1200), resizer: pica({ features: ["js"] }) });

export function run({ image: { data, width, height }, resizer }) {
  return resizer.resizeBuffer({ src: data, width, height, ...TARGET, ...SHARPENING });
}
