/** A Gaussian blur of a colour image, and of a grey one of 16 bits. */
import { blurMono16, blurRGBA } from "glur";
import { testCard } from "../../data.js";

const [WIDTH, HEIGHT, RADIUS] = [1280, 720, 8];

export function prepare() {
  const { data } = testCard(WIDTH, HEIGHT);
  return { colour: data, grey: Uint16Array.from({ length: WIDTH * HEIGHT }, (_, pixel) => 256 * data[4 * pixel]) };
}

/** Both functions blur in place. */
function blurred(blur, pixels) {
  const copy = pixels.slice();
  blur(copy, WIDTH, HEIGHT, RADIUS);
  return copy;
}

export const run = ({ colour, grey }) => [blurred(blurRGBA, colour), blurred(blurMono16, grey)];
