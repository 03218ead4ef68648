/** Mel-frequency cepstral coefficients of a sound, in frames that overlap by half. */
import Meyda from "meyda";
import { SAMPLE_RATE, seeded, sound } from "../../data.js";

const FRAME = 1024;

export const prepare = () => sound(2, seeded(5));

export function run(samples) {
  Meyda.sampleRate = SAMPLE_RATE;
  Meyda.bufferSize = FRAME;
  const frames = [];
  for (let start = 0; start + FRAME <= samples.length; start += FRAME / 2) {
    frames.push(Meyda.extract("mfcc", samples.subarray(start, start + FRAME)));
  }
  return frames;
}
