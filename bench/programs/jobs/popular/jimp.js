/** Makes a soft, grey thumbnail of an image. */
import { Jimp } from "jimp";
import { picture, seeded } from "../../data.js";

export const prepare = () => picture(640, 480, seeded(29));

export function run({ data, width, height }) {
  const image = Jimp.fromBitmap({ data: Buffer.from(data), width, height });
  return image.resize({ w: 320 }).contrast(0.2).greyscale().blur(2).bitmap.data;
}
