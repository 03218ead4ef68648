/** Runs one block of a nest. */
import { Scratch, Use } from "../../../src/launch.js";
import { lastToMove, stage } from "./blocks.js";
import { min } from "./built-ins.js";
import { copyIn, copyOut } from "./copying.js";
import { wasm, words } from "./memory.js";
import { arrayOf, loops, measure, panels } from "./nest.js";

/** Runs the current block. The loop with the number `moved` has gone on to its next block, and those after it start over. */
export function runBlock(kernel: number, moved: number): void {
  const base = Scratch.Settings + stage;
  let setting: number = Scratch.FirstLoop;
  for (const loop of loops) {
    words[2 * setting++] = loop.count = min(loop.block, loop.trips - loop.start);
    words[2 * setting++] = loop.start;
  }
  for (const panel of panels) {
    if (!(panel.use & (Use.CopyIn | Use.CopyOut))) continue;
    measure(panel);
    const first = setting++;
    let zero = base + panel.address;
    for (const { low, pitch } of panel.dimensions) {
      zero -= low * pitch;
      words[2 * setting++] = 8 * pitch;
    }
    words[2 * first] = 8 * zero;
    if (panel.use & Use.CopyIn && moved <= lastToMove(panel)) copyIn(panel, 0, arrayOf(panel), 0, base + panel.address);
  }
  wasm[kernel]();
}

/** Copies what the current block has stored into the user's arrays. */
export function commitBlock(): void {
  const base = Scratch.Settings + stage;
  for (const panel of panels) {
    if (!(panel.use & Use.CopyOut)) continue;
    let at = base + panel.address;
    for (const { low, pitch } of panel.dimensions) at -= low * pitch;
    measure(panel, true);
    for (const { low, pitch } of panel.dimensions) at += low * pitch;
    copyOut(panel, 0, arrayOf(panel), 0, at);
  }
}
