/**
 * Whether one machine does all that another specifies. It walks the pairs of states that the two can be in together, and shares
 * no code with minimisation.
 */
import { ANY_STATE, type StateMachine } from "./state-machine.js";

/** What is wrong, or undefined. `starts` are pairs of states, of `original` and of `reduced`. */
export function checkCover(
  original: StateMachine,
  reduced: StateMachine,
  starts: readonly (readonly [number, number])[] = [[original.reset, reduced.reset]],
): string | undefined {
  const count = reduced.states.length;
  const pairs = new Set(starts.map(([a, b]) => a * count + b));
  for (const pair of pairs) {
    const [state, image] = [Math.floor(pair / count), pair % count];
    for (const { input, output, next } of original.rows[state]) {
      const fault = (what: string): string =>
        `${reduced.states[image]} stands for ${original.states[state]}, but on ${input} ${what}`;
      const rows = reduced.rows[image].filter((row) => !differ(row.input, input));
      if (rows.some((row) => differ(row.output, output))) return fault("it gives another output");
      const isWhole = (some: typeof rows): boolean =>
        covers(
          some.map((row) => row.input),
          input,
        );
      const alike = rows.filter((row) => row.output === output);
      const isOpen = (bit: string, k: number): boolean =>
        bit !== "-" && !isWhole(rows.filter((row) => row.output[k] === bit));
      if (!isWhole(alike) && [...output].some(isOpen)) return fault("it leaves an output open");
      if (next === ANY_STATE) continue;
      const moving = rows.filter((row) => row.next !== ANY_STATE);
      if (!isWhole(moving)) return fault("it has no next state");
      for (const row of moving) pairs.add(next * count + row.next);
    }
  }
  return undefined;
}

function differ(a: string, b: string): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] === "0" ? b[k] === "1" : a[k] === "1" && b[k] === "0") return true;
  return false;
}

/** Whether some cubes, each of which meets `cube`, have all its points. By Shannon's expansion. */
function covers(cubes: readonly string[], cube: string): boolean {
  if (cubes.length === 0) return false;
  const splitOf = (other: string): number => {
    for (let k = 0; k < cube.length; k++) if (cube[k] === "-" && other[k] !== "-") return k;
    return -1;
  };
  if (cubes.some((other) => splitOf(other) < 0)) return true;
  const k = splitOf(cubes[0]);
  const half = (bit: string): boolean =>
    covers(
      cubes.filter((other) => other[k] === bit || other[k] === "-"),
      cube.slice(0, k) + bit + cube.slice(k + 1),
    );
  return half("0") && half("1");
}
