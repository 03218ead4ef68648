/** Finds the edges and corners in three frames of video, and follows a grid of points from each frame to the next. */
import jsfeat from "jsfeat";
import { testCard } from "../../data.js";

const { fast_corners: fast, imgproc, optical_flow_lk: lucasKanade, U8C1_t: BYTES } = jsfeat;
const [WIDTH, HEIGHT, GRID] = [640, 480, 10];
const POINTS = GRID * GRID;

const plane = () => new jsfeat.matrix_t(WIDTH, HEIGHT, BYTES);

function pyramid() {
  const levels = new jsfeat.pyramid_t(3);
  levels.allocate(WIDTH, HEIGHT, BYTES);
  return levels;
}

export function prepare() {
  fast.set_threshold(8);
  const lines = Array.from({ length: GRID }, (_, k) => 64 + 32 * k);
  return {
    frames: [1, 2, 3].map((seed) => testCard(WIDTH, HEIGHT, seed).data),
    planes: [plane(), plane(), plane()],
    corners: Array.from({ length: (WIDTH * HEIGHT) / 4 }, () => new jsfeat.keypoint_t(0, 0, 0, 0)),
    pyramids: [pyramid(), pyramid()],
    points: Float32Array.from(lines.flatMap((x) => lines.flatMap((y) => [x, y]))),
  };
}

export function run({ frames, planes: [grey, blurred, edges], corners, pyramids, points }) {
  return frames.map((frame, k) => {
    imgproc.grayscale(frame, WIDTH, HEIGHT, grey);
    imgproc.gaussian_blur(grey, blurred, 7, 0);
    imgproc.canny(blurred, edges, 20, 50);
    const cornerCount = fast.detect(grey, corners, 5);

    const [current, previous] = [pyramids[k % 2], pyramids[(k + 1) % 2]];
    const [moved, found] = [new Float32Array(2 * POINTS), new Uint8Array(POINTS)];
    current.build(grey, false);
    if (k > 0) lucasKanade.track(previous, current, points, moved, POINTS, 20, 30, found, 0.01, 0.0001);
    return { edges: edges.data.slice(), cornerCount, moved, found };
  });
}
