/** Reduces an image to a palette of 256 colours by NeuQuant, as for a GIF. */
import { applyPaletteSync, buildPaletteSync, utils } from "image-q";
import { picture, seeded } from "../../data.js";

export const prepare = () => picture(80, 60, seeded(28));

export function run({ data, width, height }) {
  const image = utils.PointContainer.fromUint8Array(data, width, height);
  return applyPaletteSync(
    image,
    buildPaletteSync([image], { colors: 256, paletteQuantization: "neuquant" }),
  ).toUint8Array();
}
