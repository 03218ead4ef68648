/** Blurs an image with a radius of 12, in place. */
import { imageDataRGBA } from "stackblur-canvas";
import { testCard } from "../../data.js";

export const prepare = () => testCard(1280, 720);

export const run = ({ data, width, height }) => imageDataRGBA({ data: data.slice() }, 0, 0, width, height, 12).data;
