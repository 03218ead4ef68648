/** Whether the data of a nest is meant to be integers, as far as its code tells. That decides only whether a kernel gets a version for them. */
import { numberOf, sliceOf, type Value } from "../../../src/ir/ir.js";
import type { GangNest } from "./gang.js";
import { isBitwise, isFraction } from "./speculation.js";

export type Likelihood = "likely" | "possibly" | "hardly";

const LIMITS = [255, 32767, 65535];

export function isOnIntegers({ slice, speculation }: GangNest): Likelihood {
  const { data, indices } = speculation;
  const computed = [...data].filter((value) => !indices.has(value));
  const factors = computed.flatMap((product) =>
    product.op === "mul" ? product.args.map((factor) => ({ product, factor })) : [],
  );
  const isSum = (value: Value): boolean => value.op === "phi" && data.has(value) && value.args[1].op === "add";
  // A sum that is multiplied on its way round a loop, as in a recursive filter, would soon overflow.
  if (factors.some(({ product, factor }) => isSum(factor) && sliceOf([factor.args[1]]).has(product))) return "hardly";
  if (computed.some((value) => isBitwise(value) || value.args.some((arg) => LIMITS.includes(Number(numberOf(arg))))))
    return "likely";
  const hasWholeFactor = ({ args }: Value): boolean => args.some((arg) => arg.op === "constant" && !isFraction(arg));
  if (factors.some(({ product }) => !hasWholeFactor(product))) return "hardly";
  // The weights of a stencil on integers are written out, and no fraction comes near it.
  return factors.length > 0 && !slice.values.some(({ op, args }) => op === "div" || args.some(isFraction))
    ? "likely"
    : "possibly";
}
