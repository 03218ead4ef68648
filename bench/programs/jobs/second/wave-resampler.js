/** Takes two seconds of sound down to 16 kHz: with the default settings, and by sinc interpolation behind a FIR filter. */
import resampler from "wave-resampler";
import { note, SAMPLE_RATE } from "../../data.js";

export const prepare = () => note(2 * SAMPLE_RATE);

/** The low-pass filter works in place. */
const resampled = (samples, settings) => resampler.resample(samples.slice(), SAMPLE_RATE, 16_000, settings);

export const run = (samples) => [resampled(samples), resampled(samples, { method: "sinc", LPFType: "FIR" })];
