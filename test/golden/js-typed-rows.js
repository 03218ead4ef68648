// options: {"without":["wasm"]}
export function columnSums(layers, level, weights) {
  for (let i = 0; i < layers[level].length; i++) {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += layers[level + 1][k] * weights[k][i];
    layers[level][i] = sum;
  }
}
