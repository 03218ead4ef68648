/**
 * Speed-up of image kernels on bytes over the originals, at 320 by 240 pixels. The guard and all copying are included.
 *
 * `node bench/images.js [TABLE] [PATTERN] [ENGINE...]`: the table is `engines` (the default) or `c`, and the pattern picks
 * kernels by name. Unless engines are named, `engines` takes all six, and `c` the Node that runs this. `c` needs clang-19 and
 * lld-19.
 */
import { heatBesideClang } from "./support/c-twins.js";
import { IMAGE_KERNELS } from "./support/image-kernels.js";
import { race } from "./support/race.js";
import { forEachEngine, readCommand, show, showByEngine } from "./support/tables.js";

const warm = { size: 320, turns: 9 };

/** Each as a multiple of the original's speed in this engine; and then ours over clang's. */
async function besideC(engine, kernels) {
  const heats = kernels.map((kernel) => heatBesideClang(kernel, warm));
  const rows = (await race(engine, heats)).map(([original, again, ours, clang]) => [
    ...[again, ours, clang].map((ms) => original / ms),
    clang / ours,
  ]);
  show(["noise", "loopshift", "clang, WebAssembly", "loopshift over clang"], kernels, rows);
}

const { table, kernels, named } = readCommand(["engines", "c"], IMAGE_KERNELS);
if (table === "c") await forEachEngine(named, (engine) => besideC(engine, kernels));
else await showByEngine(named, { noise: { ...warm, itself: true }, "speed-up": warm }, kernels);
