/** What a build says at its end: one line, and the report. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { plural, withCommas } from "../../src/diagnostic.js";
import type { LoopReport } from "../report.js";
import type { Inlining } from "./imports.js";

/** What has become of a module that may have loops. It is JSON, so that a bundler's cache can keep it. */
export interface ModuleRecord {
  readonly loops: readonly LoopReport[];
  /** Bytes. */
  readonly added: number;
  /** If its loops could not even be looked at. */
  readonly passedOver?: { readonly file: string; readonly reason: string };
  /** False if it is foreign to the profile of the build. */
  readonly isProfiled?: boolean;
  readonly inlining?: Inlining;
}

export function summaryOf(records: readonly ModuleRecord[]): string {
  const loops = records.flatMap((record) => record.loops);
  const rewritten = loops.filter(({ status }) => status === "pipelined").length;
  const added = records.reduce((sum, record) => sum + record.added, 0);
  const passedOver = records.filter((record) => record.passedOver).length;
  const figures = `${plural(rewritten, "loop")} rewritten, ${loops.length - rewritten} left, ${withCommas(added)} bytes added before minifying`;
  return passedOver > 0
    ? `${figures}; ${plural(passedOver, "file")} passed over (\`remarks: true\` says why)`
    : figures;
}

export function writeReport(path: string, records: readonly ModuleRecord[]): void {
  const loops = records.flatMap((record) => record.loops);
  const passedOver = records.flatMap((record) => record.passedOver ?? []);
  const report = { version: 1, loops, passedOver: passedOver.length > 0 ? passedOver : undefined };
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${JSON.stringify(report, undefined, 2)}\n`);
}
