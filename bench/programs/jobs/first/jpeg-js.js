/** Encodes an image as JPEG, and decodes it again. */
import jpeg from "jpeg-js";
import { picture, seeded } from "../../data.js";

export const prepare = () => picture(640, 480, seeded(8));

export function run(image) {
  const file = jpeg.encode(image, 85).data;
  return { file, pixels: jpeg.decode(file).data };
}
