/** Trains a network with one hidden layer for five rounds, and then asks it. */
import brain from "brain.js/dist/neural-network.js";
import { clusteredPoints, congruential } from "../../data.js";

const CLASSES = 10;
const NeuralNetwork = brain.default;

const oneHot = (label) => Array.from({ length: CLASSES }, (_, k) => (k === label ? 1 : 0));

export function prepare() {
  const points = clusteredPoints({ count: 100, dimensions: 196, clusters: CLASSES, spread: 0.5 });
  return points.map((input, k) => ({ input, output: oneHot(k % CLASSES) }));
}

export function run(examples) {
  // The package draws the first weights from `Math.random`.
  Math.random = congruential(1);
  const network = new NeuralNetwork({ hiddenLayers: [64] });
  const { error } = network.train(examples, { iterations: 5, errorThresh: 1e-9 });
  return { error, answer: network.run(examples[0].input) };
}
