/** The data folder, which is no part of this project: see docs/benchmarks.md. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readGraph, readMachine } from "../../dist/index.js";

/** The folder `name` of the data folder, which the first argument gives; it may also give that folder itself. */
export function dataFolder(name, given = process.argv[2]) {
  const folder = given && [join(given, name), given].find((path) => existsSync(join(path, "reference.tsv")));
  if (!folder) throw new Error(`give the data folder, the one that holds ${name}/reference.tsv, as the first argument`);
  return folder;
}

/** The rows of a folder's reference.tsv, by the names of its columns. */
export function reference(folder) {
  const [head, ...rows] = readFileSync(join(folder, "reference.tsv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((row) =>
    Object.fromEntries(head.map((key, k) => [key, /^\d+$/.test(row[k]) ? Number(row[k]) : row[k]])),
  );
}

export function readLoop(folder, name) {
  const stem = join(folder, name.replace(/\.[^/]*$/, ""));
  const machine = readMachine(
    readFileSync(
      [`${stem}_RM.xml`, `${stem}RM.xml`].find((path) => existsSync(path)),
      "utf8",
    ),
  );
  return {
    graph: readGraph(readFileSync(join(folder, name), "utf8"), { filename: name, resources: machine }),
    machine,
  };
}
