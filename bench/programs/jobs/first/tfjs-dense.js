/** A dense network of three layers classifies a batch of vectors. */
import * as tf from "@tensorflow/tfjs-core";
import { noise, seeded } from "../../data.js";

// The backend registers itself, but its build for Node claims to have no side effects: a bare import would be dropped.
export { version_cpu } from "@tensorflow/tfjs-backend-cpu";

tf.enableProdMode();

export function prepare() {
  const random = seeded(4);
  const array = (...shape) => ({ shape, values: noise(Float32Array, tf.util.sizeFromShape(shape), random, 0.1) });
  const layer = (inputs, outputs) => ({ weights: array(inputs, outputs), bias: array(outputs) });
  return { batch: array(64, 784), hidden: [layer(784, 256), layer(256, 128)], output: layer(128, 10) };
}

const tensor = ({ values, shape }) => tf.tensor(values, shape);
const dense = (x, { weights, bias }) => tf.add(tf.matMul(x, tensor(weights)), tensor(bias));

export function run({ batch, hidden, output }) {
  return tf.tidy(() => {
    let x = tensor(batch);
    for (const layer of hidden) x = tf.relu(dense(x, layer));
    return tf.softmax(dense(x, output)).dataSync();
  });
}
