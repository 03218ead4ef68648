/** The arrays and scalars of a kernel, as its parser meets them. Each name must be used in one way. */
import type { Source } from "../../diagnostic.js";
import type { ElementType } from "../../ir/ops.js";
import type { Expression, Place, KernelScalar, KernelStatement } from "../../kernel.js";
import type { Token } from "./tokens.js";

export class Names {
  readonly types = new Map<string, { type: ElementType; token: Token }>();
  readonly arrays = new Map<string, { type: ElementType; dimensions: number }>();
  readonly scalars = new Map<string, KernelScalar>();
  /** The counters of the loops that are open. */
  readonly counters: string[] = [];
  /** The scalars that are no results unless `return` names them. */
  readonly internal = new Set<string>();

  /** `spelled` has every name of the file. */
  constructor(
    private readonly source: Source,
    private readonly spelled: ReadonlySet<string>,
  ) {}

  use({ text, start }: Pick<Token, "text" | "start">, dimensions: number): string {
    const isCounter = this.counters.includes(text);
    const before = isCounter || this.scalars.has(text) ? 0 : this.arrays.get(text)?.dimensions;
    if (before !== undefined && before !== dimensions) {
      const use = (count: number): string =>
        count === 0 ? "no index" : count === 1 ? "one index" : `${count} indices`;
      throw this.source.error(`${text} has ${use(dimensions)} here, but ${use(before)} elsewhere`, start);
    }
    if (dimensions > 0) this.arrays.set(text, { type: this.types.get(text)?.type ?? "float64", dimensions });
    else if (before === undefined) this.scalars.set(text, { input: true, assigned: false });
    return text;
  }

  /** With `startsHere`, nothing has read it yet, so it is no input. */
  assign(scalar: string, startsHere: boolean): void {
    this.scalars.set(scalar, { input: (this.scalars.get(scalar)?.input ?? true) && !startsHere, assigned: true });
  }

  /** Ends a block with a statement that puts a value in a scalar of our own. */
  keep(stem: string, value: Expression, block: KernelStatement[]): Place {
    let name = stem;
    while (this.spelled.has(name) || this.scalars.has(name)) name += "_";
    this.assign(name, true);
    this.internal.add(name);
    const target: Place = { kind: "scalar", name, span: value.span };
    block.push({ kind: "assign", target, value, span: { ...value.span } });
    return target;
  }

  get results(): string[] {
    return [...this.scalars].flatMap(([scalar, { assigned }]) =>
      assigned && !this.internal.has(scalar) ? scalar : [],
    );
  }
}
