// options: {}
export function rowSums(rows, sums) {
  for (let r = 0; r < rows.length; r++) {
    const row = rows[r];
    let sum = 0;
    for (let i = 0; i < row.length; i++) sum += row[i];
    sums[r] = sum;
  }
}
