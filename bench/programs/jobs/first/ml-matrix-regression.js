/** Linear regression: least squares, and ridge regression by the normal equations. */
import { Matrix, solve } from "ml-matrix";
import { noise, seeded, table } from "../../data.js";

export function prepare() {
  const random = seeded(2);
  const rows = table(2000, 60, random);
  const weights = noise(Array, 60, random);
  return { rows, targets: rows.map((row) => row.reduce((sum, value, k) => sum + weights[k] * value, random())) };
}

export function run({ rows, targets }) {
  const x = new Matrix(rows);
  const y = Matrix.columnVector(targets);
  const transposed = x.transpose();
  const penalty = Matrix.eye(x.columns).mul(0.1);
  const fits = [solve(x, y), solve(transposed.mmul(x).add(penalty), transposed.mmul(y))];
  return fits.map((weights) => ({ weights: weights.to1DArray(), error: x.mmul(weights).sub(y).norm() }));
}
