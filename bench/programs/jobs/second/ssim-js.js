/** The structural similarity of two images that differ in their grain, by the default method and by the fast one. */
import { ssim } from "ssim.js";
import { testCard } from "../../data.js";

export const prepare = () => [1, 2].map((seed) => testCard(640, 480, seed));

export const run = (images) => [ssim(...images), ssim(...images, { ssim: "fast" })].map(({ mssim }) => mssim);
