/** Trains the network of the package's MNIST demo on one batch. */
import convnet from "convnetjs";
import { congruential } from "../../data.js";

const [SIDE, BATCH, CLASSES] = [24, 20, 10];

const convolution = (filters) => ({ type: "conv", sx: 5, filters, stride: 1, pad: 2, activation: "relu" });
const pooling = (side) => ({ type: "pool", sx: side, stride: side });
const weightsOf = (net) => net.getParamsAndGrads().map(({ params }) => params);

export function prepare() {
  // The package fills each new volume from `Math.random`.
  Math.random = congruential(1);
  const images = Array.from({ length: BATCH }, () => new convnet.Vol(SIDE, SIDE, 1));
  const net = new convnet.Net();
  net.makeLayers([
    { type: "input", out_sx: SIDE, out_sy: SIDE, out_depth: 1 },
    convolution(8),
    pooling(2),
    convolution(16),
    pooling(3),
    { type: "softmax", num_classes: CLASSES },
  ]);
  return { images, net, untrained: structuredClone(weightsOf(net)) };
}

/** Each run starts from the same weights, so that any two can be compared. */
export function run({ images, net, untrained }) {
  weightsOf(net).forEach((weights, k) => weights.set(untrained[k]));
  const trainer = new convnet.SGDTrainer(net, { method: "adadelta", batch_size: BATCH, l2_decay: 0.001 });
  const losses = images.map((image, k) => trainer.train(image, k % CLASSES).loss);
  return { losses, weights: weightsOf(net).map((weights) => weights.slice()) };
}
