/** Encodes two seconds of stereo as MP3, at 128 kbit/s. */
import { Mp3Encoder } from "@breezystack/lamejs";
import { note, SAMPLE_RATE } from "../../data.js";

const FRAME = 1152;

export function prepare() {
  const left = Int16Array.from(note(2 * SAMPLE_RATE), (sample) => 30_000 * sample);
  return { left, right: left.toReversed() };
}

export function run({ left, right }) {
  const encoder = new Mp3Encoder(2, SAMPLE_RATE, 128);
  const chunks = [];
  for (let start = 0; start < left.length; start += FRAME) {
    const end = start + FRAME;
    chunks.push(encoder.encodeBuffer(left.subarray(start, end), right.subarray(start, end)).slice());
  }
  return [...chunks, encoder.flush()];
}
