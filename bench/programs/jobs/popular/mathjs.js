/** Matrices: a product, an inverse, a determinant and a system of equations; and the statistics of the columns. */
import { det, inv, lusolve, matrix, mean, multiply, std } from "mathjs";
import { seeded, table } from "../../data.js";

const SIDE = 60;

export function prepare() {
  const random = seeded(27);
  return {
    a: matrix(table(SIDE, SIDE, random)),
    b: matrix(table(SIDE, SIDE, random)),
    y: matrix(table(SIDE, 1, random)),
  };
}

export function run({ a, b, y }) {
  const matrices = [multiply(a, b), inv(a), lusolve(a, y), mean(a, 0), std(a, 0)];
  return { determinant: det(a), matrices: matrices.map((each) => each.valueOf()) };
}
