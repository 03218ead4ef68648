/** `--dump-ir`: prints the routines of a job after each pass, and verifies them. */
import { describeSkew } from "../passes/plan/description.js";
import { describeNest, describePools } from "../passes/plan/vector-description.js";
import { printRoutine } from "../src/ir/print.js";
import type { Code } from "../src/read/code.js";
import type { Job, JobContext } from "./jobs.js";

export function dumping({ source }: Code, dump: (text: string) => void): JobContext["observe"] {
  return (pass, job) => {
    const { line, column } = source.position(job.site.span.start);
    const callees = (job.kind === "scalar" && job.outlined?.callees) || [];
    for (const routine of job.routines()) {
      const name = callees.find((callee) => callee.routine === routine)?.name;
      const title = `${source.file}:${line}:${column}${purposeOf(job)}, after ${pass}${name ? `, as ${name}` : ""}`;
      dump([...[title, ...notesOn(pass, job)].map((text) => `; ${text}`), printRoutine(routine), ""].join("\n"));
    }
    job.verify(pass);
  };
}

function purposeOf(job: Job): string {
  if (job.kind !== "scalar")
    return { vector: ", in vectors", gang: ", in a gang", analysis: ", for analysis" }[job.kind];
  return job.plan.rows > 1 ? `, in ${job.plan.rows} rows` : "";
}

function notesOn(pass: string, job: Job): string[] {
  if (job.kind === "vector" && pass === "analysis") return describeNest(job.plan.nest, job.plan.arrangements);
  if (job.kind === "gang" && pass === "analysis")
    return describePools(job.plan).map(([path, ...uses]) => `pool ${path}: ${uses.join("; or ")}`);
  return job.kind === "scalar" && pass === "fusion" && job.skew ? describeSkew(job.skew) : [];
}
