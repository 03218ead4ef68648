import { loadMilp } from "../passes/solvers/milp.js";
import { loadSat } from "../passes/solvers/sat.js";

/** Loads the WebAssembly solvers that the exact methods use. All else works without them, and never loads them. */
export async function loadSolvers(): Promise<void> {
  await Promise.all([loadSat(), loadMilp()]);
}
