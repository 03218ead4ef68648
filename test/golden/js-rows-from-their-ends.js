// options: {"without":["wasm"]}
export function products(rows, x, y) {
  for (let r = 0; r < rows.length; r++) {
    let sum = 0;
    for (let i = rows[r].length - 1; i >= 0; i--) sum += rows[r][i] * x[i];
    y[r] = sum;
  }
}
