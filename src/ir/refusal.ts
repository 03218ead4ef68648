import type { Span } from "../diagnostic.js";

/** Why a loop is left as it is. The message gives the cause, and `fix` what the author could do. */
export class Refusal {
  constructor(
    readonly message: string,
    readonly span: Span,
    readonly fix: string,
  ) {}
}

/** A refusal of what would be no faster anyway. */
export class NoGain extends Refusal {}

/** What `action` returns, or the refusal that it throws. `loop` is blamed if the stack runs out. */
export function attempt<T>(loop: Span, action: () => T): T | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    if (!(error instanceof RangeError)) throw error;
    return new Refusal("its expressions are nested too deeply", loop, "use temporaries");
  }
}

/** What `action` returns, or undefined if it is refused. */
export function unlessRefused<T>(loop: Span, action: () => T): T | undefined {
  const result = attempt(loop, action);
  return result instanceof Refusal ? undefined : result;
}
