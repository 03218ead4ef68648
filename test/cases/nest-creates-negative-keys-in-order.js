// expect: pipeline
function decay(cells, width) {
  for (let r = -5; r < 4; r++) {
    let level = r;
    for (let j = 0; j < width; j++) cells[r * width + j] = level = level * 0.75 + j;
  }
  return cells;
}
return [decay({}, 30), decay(new Float64Array(120), 30)];
