/** Passes a sound through a Butterworth high-pass filter and an FIR low-pass filter. */
import Fili from "fili";
import { SAMPLE_RATE, seeded, sound } from "../../data.js";

export const prepare = () => sound(2, seeded(11));

export function run(samples) {
  const Fs = SAMPLE_RATE;
  const highPass = new Fili.CalcCascades().highpass({ order: 3, characteristic: "butterworth", Fs, Fc: 80 });
  const lowPass = new Fili.FirCoeffs().lowpass({ order: 100, Fs, Fc: 4000 });
  return new Fili.FirFilter(lowPass).multiStep(new Fili.IirFilter(highPass).multiStep(samples));
}
