/**
 * The kernels of `node bench/images.js`, written as the authors of image libraries write them. Each comes with a maker of its
 * arguments for an image that is `n` pixels wide and three quarters as high. image-kernels.c has their twins.
 */
import { readFileSync } from "node:fs";
import { photo } from "./contestant.js";

const twins = readFileSync(new URL("image-kernels.c", import.meta.url), "utf8");

export const IMAGE_KERNELS = [
  [
    // A separable Gaussian on a grey image, whose edges are repeated. The weights add up to 256.
    function blur(src, dst, temp, width, height, weights) {
      const radius = weights.length >> 1;
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          let sum = 0;
          for (let k = -radius; k <= radius; k++) {
            const column = Math.min(width - 1, Math.max(0, x + k));
            sum += src[y * width + column] * weights[k + radius];
          }
          temp[y * width + x] = (sum + 128) >> 8;
        }
      }
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          let sum = 0;
          for (let k = -radius; k <= radius; k++) {
            const row = Math.min(height - 1, Math.max(0, y + k));
            sum += temp[row * width + x] * weights[k + radius];
          }
          dst[y * width + x] = (sum + 128) >> 8;
        }
      }
    },
    (array, n) => {
      const src = photo(array, n, Uint8Array);
      const [dst, temp] = [new Uint8Array(src.length), new Uint8Array(src.length)];
      return [src, dst, temp, n, 0.75 * n, Int32Array.of(8, 28, 56, 72, 56, 28, 8)];
    },
  ],
  [
    // Bilinear, on the RGBA of a canvas.
    function resize(src, dst, srcWidth, srcHeight, dstWidth, dstHeight) {
      const scaleX = srcWidth / dstWidth;
      const scaleY = srcHeight / dstHeight;
      for (let y = 0; y < dstHeight; y++) {
        const srcY = y * scaleY;
        const y0 = Math.floor(srcY);
        const y1 = Math.min(y0 + 1, srcHeight - 1);
        const fy = srcY - y0;
        for (let x = 0; x < dstWidth; x++) {
          const srcX = x * scaleX;
          const x0 = Math.floor(srcX);
          const x1 = Math.min(x0 + 1, srcWidth - 1);
          const fx = srcX - x0;
          for (let c = 0; c < 4; c++) {
            const top = src[(y0 * srcWidth + x0) * 4 + c] * (1 - fx) + src[(y0 * srcWidth + x1) * 4 + c] * fx;
            const bottom = src[(y1 * srcWidth + x0) * 4 + c] * (1 - fx) + src[(y1 * srcWidth + x1) * 4 + c] * fx;
            dst[(y * dstWidth + x) * 4 + c] = top * (1 - fy) + bottom * fy;
          }
        }
      }
    },
    (array, n) => {
      const [width, height] = [Math.round(0.7 * n), Math.round(0.525 * n)];
      const dst = new Uint8ClampedArray(4 * width * height);
      return [photo(array, n, Uint8ClampedArray, 4), dst, n, 0.75 * n, width, height];
    },
  ],
  [
    // The dilation of a grey image by a square. Pixels outside the image do not count.
    function morphology(src, dst, width, height, radius) {
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          let max = 0;
          for (let dy = -radius; dy <= radius; dy++) {
            const row = y + dy;
            if (row < 0 || row >= height) continue;
            for (let dx = -radius; dx <= radius; dx++) {
              const column = x + dx;
              if (column < 0 || column >= width) continue;
              const value = src[row * width + column];
              if (value > max) max = value;
            }
          }
          dst[y * width + x] = max;
        }
      }
    },
    (array, n) => [photo(array, n, Uint8Array), new Uint8Array(0.75 * n * n), n, 0.75 * n, 2],
  ],
  [
    // The strength of the edges in a grey image, without its border.
    function sobel(src, dst, width, height) {
      for (let y = 1; y < height - 1; y++) {
        for (let x = 1; x < width - 1; x++) {
          const i = y * width + x;
          const topLeft = src[i - width - 1];
          const topRight = src[i - width + 1];
          const bottomLeft = src[i + width - 1];
          const bottomRight = src[i + width + 1];
          const gx = topRight + 2 * src[i + 1] + bottomRight - topLeft - 2 * src[i - 1] - bottomLeft;
          const gy = bottomLeft + 2 * src[i + width] + bottomRight - topLeft - 2 * src[i - width] - topRight;
          dst[i] = Math.min(255, Math.abs(gx) + Math.abs(gy));
        }
      }
    },
    (array, n) => [photo(array, n, Uint8Array), new Uint8Array(0.75 * n * n), n, 0.75 * n],
  ],
  [
    // A matrix of 4 by 5, as SVG's feColorMatrix has, on the RGBA of a canvas. The array rounds and clamps.
    function colourMatrix(src, dst, m) {
      for (let i = 0; i < src.length; i += 4) {
        const r = src[i];
        const g = src[i + 1];
        const b = src[i + 2];
        const a = src[i + 3];
        dst[i] = r * m[0] + g * m[1] + b * m[2] + a * m[3] + m[4];
        dst[i + 1] = r * m[5] + g * m[6] + b * m[7] + a * m[8] + m[9];
        dst[i + 2] = r * m[10] + g * m[11] + b * m[12] + a * m[13] + m[14];
        dst[i + 3] = r * m[15] + g * m[16] + b * m[17] + a * m[18] + m[19];
      }
    },
    (array, n) => {
      const sepia = [0.393, 0.769, 0.189, 0, 0, 0.349, 0.686, 0.168, 0, 0, 0.272, 0.534, 0.131, 0, 0, 0, 0, 0, 1, 0];
      return [photo(array, n, Uint8ClampedArray, 4), new Uint8ClampedArray(3 * n * n), sepia];
    },
  ],
  [
    // The motion of each block between two grey frames: a full search for the least sum of absolute differences.
    function blockMatching(current, previous, vectors, width, height, size, range) {
      let out = 0;
      for (let top = 0; top + size <= height; top += size) {
        for (let left = 0; left + size <= width; left += size) {
          let best = Infinity;
          let bestX = 0;
          let bestY = 0;
          for (let dy = -range; dy <= range; dy++) {
            if (top + dy < 0 || top + dy + size > height) continue;
            for (let dx = -range; dx <= range; dx++) {
              if (left + dx < 0 || left + dx + size > width) continue;
              let sad = 0;
              for (let y = 0; y < size; y++) {
                const here = (top + y) * width + left;
                const there = here + dy * width + dx;
                for (let x = 0; x < size; x++) sad += Math.abs(current[here + x] - previous[there + x]);
              }
              if (sad < best) {
                best = sad;
                bestX = dx;
                bestY = dy;
              }
            }
          }
          vectors[out++] = bestX;
          vectors[out++] = bestY;
        }
      }
    },
    (array, n) => {
      const current = photo(array, n, Uint8Array).copyWithin(0, 2 * n + 3);
      const vectors = new Int8Array(2 * (n >> 4) * ((0.75 * n) >> 4));
      return [current, photo(array, n, Uint8Array), vectors, n, 0.75 * n, 16, 4];
    },
  ],
].map(([kernel, makeArguments]) => ({ name: kernel.name, source: String(kernel), makeArguments, twins }));
