/** A φ or a γ of the source becomes several in a gang kernel: one for each *piece* of its lanes. */
import type { Value } from "../../../src/ir/ir.js";
import { type Kind, Variation } from "../../analysis/gang/kinds.js";
import { DOUBLES, WORDS } from "../../targets/vector.js";
import type { GangBuilder } from "./builder.js";
import { type Integers, LARGE, WORD } from "./integers.js";
import type { Conversions, Lanes } from "./lanes.js";

export class Merges {
  constructor(
    private readonly builder: GangBuilder,
    private readonly integers: Integers,
    private readonly convert: Conversions,
  ) {}

  /** Vectors come first. After them, words have their magnitude, and a linear number has its step. */
  piecesOf(lanes: Lanes, kind: Kind): Value[] {
    const { builder, integers, convert } = this;
    const isVarying = kind.variation === Variation.Varying;
    if (kind.domain === "real") return convert.doubles(lanes).slice(0, isVarying ? undefined : 1);
    if (kind.domain !== "whole") return isVarying ? [...convert.masks(lanes, WORDS)] : [convert.flag(lanes)];
    if (!isVarying) {
      const { first, step } = convert.linear(lanes);
      return kind.variation === Variation.Linear ? [first, step] : [first];
    }
    const { vectors, magnitude } = kind.mayWrap ? convert.words(lanes) : convert.exact(lanes);
    return [...vectors, kind.isWide && !kind.mayWrap ? builder.long(WORD) : integers.within(magnitude, LARGE)];
  }

  fromPieces(pieces: readonly Value[], kind: Kind): Lanes {
    const { builder, integers, convert } = this;
    const isVarying = kind.variation === Variation.Varying;
    if (kind.domain === "real")
      return { form: "doubles", vectors: isVarying ? pieces : convert.each(DOUBLES, () => pieces[0]) };
    if (kind.domain !== "whole")
      return isVarying ? { form: "masks", vectors: pieces } : { form: "flag", flag: pieces[0] };
    if (!isVarying) return { form: "linear", first: pieces[0], step: pieces.at(1) ?? integers.zero };
    const magnitude = kind.isWide && !kind.mayWrap ? builder.long(WORD) : pieces[pieces.length - 1];
    return { form: "words", vectors: pieces.slice(0, -1), magnitude, mayWrap: !!kind.mayWrap };
  }

  /** The pieces of `a` in the lanes where a condition holds, and those of `b` in the others. */
  blend(condition: Lanes, a: readonly Value[], b: readonly Value[]): Value[] {
    const { builder, integers, convert } = this;
    return a.map((piece, k) => {
      if (piece.type === "long") return integers.max(piece, b[k]);
      const type = piece.type === WORDS ? WORDS : DOUBLES;
      return builder.pure("select", [convert.masks(condition, type)[k], piece, b[k]], type);
    });
  }

  /** Pieces that no lane will use. */
  unused(kind: Kind): Value[] {
    return this.piecesOf({ form: "linear", ...this.integers.uniform(this.integers.zero) }, kind);
  }
}
