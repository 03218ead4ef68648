/** Linear algebra on plain rows: a product, a system of equations, an inverse and singular values. */
import numeric from "numeric";
import { congruential, matrix } from "../../data.js";

export function prepare() {
  const random = congruential(1);
  return [200, 200, 100].map((side) => matrix(side, side, random));
}

export function run([a, b, small]) {
  // The package makes some functions from text, and those look for it among the globals.
  globalThis.numeric = numeric;
  return {
    product: numeric.dot(a, b),
    solution: numeric.solve(a, b[0]),
    inverse: numeric.inv(a),
    singularValues: numeric.svd(small).S,
  };
}
