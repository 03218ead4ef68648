/** Blurs an image, and the grid of a heat map. */
import { blur2, blurImage } from "d3-array";
import { noise, picture, seeded } from "../../data.js";

export function prepare() {
  const random = seeded(6);
  return {
    image: picture(512, 384, random),
    grid: { width: 512, height: 512, data: noise(Float64Array, 512 * 512, random) },
  };
}

/** Both functions blur in place. */
const copy = (image) => ({ ...image, data: image.data.slice() });

export const run = ({ image, grid }) => [blurImage(copy(image), 4), blur2(copy(grid), 2.5)];
