/** This writes the same move in two tensor libraries, each as its users would. */
import * as jax from "@jax-js/jax";
import * as tf from "@tensorflow/tfjs";
import { openEngine } from "../../src/engines/open.ts";
import { updatesOf } from "./timing.js";

export async function tensorflow(walkers, dim) {
  // The engine's own backend, so that both use one device and small operations stay on it.
  await openEngine("webgpu");
  const half = walkers / 2;
  const logDensity = (x) => tf.mul(tf.sum(tf.square(x), 1, true), -0.5);
  const move = ([x, logp], [others]) => {
    const partners = tf.gather(others, tf.randomUniform([half], 0, half, "int32"));
    const z = tf.div(tf.square(tf.add(tf.randomUniform([half, 1]), 1)), 2);
    const y = tf.add(partners, tf.mul(z, tf.sub(x, partners)));
    const proposed = logDensity(y);
    const accepted = tf.less(
      tf.log(tf.randomUniform([half, 1])),
      tf.add(tf.mul(tf.log(z), dim - 1), tf.sub(proposed, logp)),
    );
    return [tf.where(accepted, y, x), tf.where(accepted, proposed, logp)];
  };
  const halves = [0, 1].map(() => tf.tidy(() => ((x) => [x, logDensity(x)])(tf.randomNormal([half, dim]))));
  return updatesOf(walkers, (count) => {
    for (let k = 0; k < 2 * count; k++) {
      const old = halves[k % 2];
      halves[k % 2] = tf.tidy(() => move(old, halves[1 - (k % 2)]));
      tf.dispose(old);
    }
    return halves[1][1].data();
  }).finally(() => tf.dispose(halves));
}

export async function jaxJs(device, walkers, dim) {
  const { numpy: np, random } = jax;
  await jax.init(device);
  jax.defaultDevice(device);
  const half = walkers / 2;
  const logDensity = (x) => np.square(x).sum(1, { keepdims: true }).mul(-0.5);
  const move = (x, logp, others, [pick, stretch, test]) => {
    const partners = others.slice(random.uniform(pick, [half]).mul(half).astype(np.int32));
    const z = np.square(random.uniform(stretch, [half, 1]).add(1)).mul(0.5);
    const y = partners.ref.add(z.ref.mul(x.ref.sub(partners)));
    const proposed = logDensity(y.ref);
    const accepted = np.log(random.uniform(test, [half, 1])).less(
      np
        .log(z)
        .mul(dim - 1)
        .add(proposed.ref)
        .sub(logp.ref),
    );
    return [np.where(accepted.ref, y, x), np.where(accepted, proposed, logp)];
  };
  const iterate = jax.jit((key, a, logpA, b, logpB) => {
    const [next, ...keys] = random.split(key, 7);
    const first = move(a, logpA, b.ref, keys.slice(0, 3));
    return [next, ...first, ...move(b, logpB, first[0].ref, keys.slice(3))];
  });
  const start = (seed) => ((x) => [x.ref, logDensity(x)])(random.normal(random.key(seed), [half, dim]));
  let state = [random.key(0), ...start(1), ...start(2)];
  return updatesOf(walkers, (count) => {
    for (let k = 0; k < count; k++) state = iterate(...state);
    return state[4].ref.data();
  }).finally(() => state.forEach((array) => array.dispose()));
}
