/** Four detectors each find the pitch of a note, frame by frame. */
import { ACF2PLUS, AMDF, Macleod, YIN } from "pitchfinder";
import { note } from "../../data.js";

const [FRAMES, FRAME] = [12, 2048];

export function prepare() {
  return { samples: note(FRAMES * FRAME), detectors: [YIN(), AMDF(), Macleod({ bufferSize: FRAME }), ACF2PLUS()] };
}

export function run({ samples, detectors }) {
  const frame = (k) => samples.slice(k * FRAME, (k + 1) * FRAME);
  return detectors.map((detect) => Array.from({ length: FRAMES }, (_, k) => detect(frame(k))));
}
