// expect: pipeline
function columnSums(rows, sums) {
  for (let i = 0; i < 12; i++) {
    let sum = 0;
    for (let k = 0; k < rows.length; k++) sum += rows[k][i];
    sums[i] = sum;
  }
  return [rows, sums];
}
const run = (viewOf) => {
  const rows = [fill(Float32Array), fill(Float32Array), fill(Float32Array)];
  return columnSums(rows, viewOf(rows[1]));
};
return [
  run(() => fill(Float32Array).reverse()),
  run((row) => row.subarray(1)),
  run((row) => new Float64Array(row.buffer)),
  run((row) => Object.setPrototypeOf(new Int32Array(row.buffer), Float32Array.prototype)),
];
