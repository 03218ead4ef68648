/** Runs code before and after compiling, and compares everything that it can reach, bit for bit. */
import { deepStrictEqual } from "node:assert";

/**
 * Typed arrays become plain ones, so that they compare by `Object.is`: -0 is not 0, and NaN is NaN. An object becomes
 * a list of entries, so that the order of its keys counts. That of an array's keys is outside the contract.
 */
export function plain(value) {
  if (ArrayBuffer.isView(value)) return value.length > 0 ? Array.from(value) : [];
  if (typeof value === "function") return typeof value;
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(([key, each]) => [key, plain(each)]);
  return Array.isArray(value) ? Object.assign(new Array(value.length), Object.fromEntries(entries)) : { entries };
}

/** Code whose guards do not wait for work to add up, and are otherwise as they were. */
export function withoutWaiting(code) {
  return code.replace(/(_work_\d+ \| 0\) \+ .*\) >= )\d+/g, (_, test) => `${test}0`);
}

/** Code whose launcher has so little memory that it cuts even small nests into blocks. */
export function withLittleMemory(code) {
  const shrunk = code.replaceAll("4194304", "5600").replace("<=65536)", "<=0)");
  if (/loopshift: WebAssembly, .* iterations of/.test(code) && !/<=0\).*5600/.test(shrunk))
    throw new Error("the limits have changed");
  return shrunk;
}

/** A function body as a function, with a count of the times that a guard has let a pipeline run. */
export function watched(code) {
  const seen = { pipelines: 0, nests: 0, kernels: 0, gangs: 0 };
  const counting = code
    .replace(
      /\/\/ loopshift: WebAssembly(.*)[^]*?\/\/ epilogue/g,
      (all, plan) => `${all}\n$seen.kernels++;${plan.includes(" lanes of ") ? "$seen.gangs++;" : ""}`,
    )
    .replace(
      /\/\/ loopshift: ([^\r\n]*)(?:(?!\/\/ loopshift:)[^])*?\/\/ prologue/g,
      (all, plan) => `${all}\n$seen.${plan.includes("side by side") ? "nests" : "pipelines"}++;`,
    );
  return { seen, result: new Function("$seen", counting)(seen) };
}

/** Throws unless both functions leave the same. Returns false if the original itself throws. */
export function assertSame(original, compiled, makeArguments) {
  const outcome = (run) => {
    const args = makeArguments();
    return plain({ returned: run.call(args.self, args), args });
  };
  let expected;
  try {
    expected = outcome(original);
  } catch {
    return false;
  }
  deepStrictEqual(outcome(compiled), expected);
  return true;
}
