// options: {}
export function addToCentres(centres, labels, points, size) {
  for (let p = 0; p < points.length; p++) {
    for (let d = 0; d < size; d++) centres[labels[p]][d] += points[p][d];
  }
}
