/** A small convolutional network classifies a batch of 28 × 28 images. */
import * as tf from "@tensorflow/tfjs-core";
import { noise, seeded } from "../../data.js";

// The backend registers itself, but its build for Node claims to have no side effects: a bare import would be dropped.
export { version_cpu } from "@tensorflow/tfjs-backend-cpu";

tf.enableProdMode();

export function prepare() {
  const random = seeded(3);
  const array = (...shape) => ({ shape, values: noise(Float32Array, tf.util.sizeFromShape(shape), random, 0.3) });
  return {
    images: array(16, 28, 28, 1),
    filters: [array(3, 3, 1, 16), array(3, 3, 16, 32)],
    weights: array(7 * 7 * 32, 10),
  };
}

const tensor = ({ values, shape }) => tf.tensor(values, shape);

export function run({ images, filters, weights }) {
  return tf.tidy(() => {
    let x = tensor(images);
    for (const filter of filters) x = tf.maxPool(tf.relu(tf.conv2d(x, tensor(filter), 1, "same")), 2, 2, "valid");
    return tf.softmax(tf.matMul(tf.reshape(x, [x.shape[0], -1]), tensor(weights))).dataSync();
  });
}
