/** Draws the README's picture: `node scripts/picture.js`, after a build. */
import { readFileSync, writeFileSync } from "node:fs";
import { explain } from "loopshift";

const source = readFileSync(new URL("../samples/axpy.loop", import.meta.url), "utf8");
const timeline = (await explain(source, { machine: "vliw2" })).file("timeline.svg");
// A background of its own keeps it legible on a dark page.
writeFileSync(
  new URL("../docs/timeline.svg", import.meta.url),
  timeline.replace(">", '><rect width="100%" height="100%" fill="#fff"/>'),
);
