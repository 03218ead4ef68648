/** Encodes an image as PNG, and decodes it again. The package leaves the compression to Node's zlib. */
import { PNG } from "pngjs";
import { picture, seeded } from "../../data.js";

export function prepare() {
  const image = picture(640, 480, seeded(9));
  return { ...image, data: Buffer.from(image.data) };
}

export function run(image) {
  const file = PNG.sync.write(image);
  return { file, pixels: PNG.sync.read(file).data };
}
