/** A Mealy machine, as a KISS2 file gives it. States are numbered from 0. */

export interface StateMachine {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly states: readonly string[];
  readonly reset: number;
  /** By state. Rows may overlap where they do not contradict each other. An input that no row has is unspecified. */
  readonly rows: readonly (readonly Row[])[];
  /** Whether the file has named its inputs and outputs. */
  readonly hasPortNames: boolean;
}

export interface Row {
  /** A character for each input, or for each output: `0`, `1`, or `-` for either. */
  readonly input: string;
  readonly output: string;
  readonly next: number;
}

/** The next state of a row that leaves it open. */
export const ANY_STATE = -1;

/** Whether two cubes have a point in common. */
export function meet(a: string, b: string): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k] && a[k] !== "-" && b[k] !== "-") return false;
  return true;
}
