/** Takes each frame of a sound to its spectrum, cuts the high frequencies, and goes back. */
import FFT from "fft.js";
import { seeded, sound } from "../../data.js";

const FRAME = 2048;
const KEPT_BINS = 256;

export const prepare = () => sound(20, seeded(10));

export function run(samples) {
  const fft = new FFT(FRAME);
  const spectrum = fft.createComplexArray();
  const signal = fft.createComplexArray();
  const output = new Float32Array(samples.length);
  for (let start = 0; start + FRAME <= samples.length; start += FRAME) {
    fft.realTransform(spectrum, samples.subarray(start, start + FRAME));
    spectrum.fill(0, 2 * KEPT_BINS);
    fft.completeSpectrum(spectrum);
    fft.inverseTransform(signal, spectrum);
    fft.fromComplexArray(signal, output.subarray(start, start + FRAME));
  }
  return output;
}
