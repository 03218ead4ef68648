/** Principal components of a table, and its rows in terms of the first ten. */
import { covariance, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { seeded, table } from "../../data.js";

export const prepare = () => table(1000, 100, seeded(1));

export function run(rows) {
  const data = new Matrix(rows).center("column").scale("column");
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance(data, { center: false }));
  // The eigenvalues are in ascending order.
  const components = eigenvectorMatrix.flipRows().subMatrix(0, data.columns - 1, 0, 9);
  return { variances: realEigenvalues, scores: data.mmul(components).to2DArray() };
}
