/** This module makes an external density of a TensorFlow.js function of a batch of walkers. */
import * as tf from "@tensorflow/tfjs";
import type { EngineId } from "../../engines/engine.ts";
import { InputError } from "../../entries/input-error.ts";
import type { Adapter, TensorTarget } from "./function.ts";

/** Runs `work` on the backend that suits an engine, and leaves the caller's choice as it was. */
async function onBackend<T>(where: EngineId, work: () => T | Promise<T>): Promise<T> {
  await tf.ready();
  const before = tf.getBackend();
  const wanted = where === "webgpu" || before.startsWith("webg") ? where : before;
  if (wanted === before) return work();
  await tf.setBackend(wanted);
  try {
    return await work();
  } finally {
    await tf.setBackend(before);
  }
}

export function tensorAdapter(target: TensorTarget): Adapter {
  const dim = target.names.length;
  function densities(walkers: tf.Tensor): tf.Tensor {
    const values = target.tensorLogDensity(walkers) as tf.Tensor;
    if (values?.size !== walkers.shape[0])
      throw new InputError(
        `tensorLogDensity must return a tensor with one value for each row, but for [${walkers.shape}] it gave [${values?.shape ?? typeof values}]. Sum over axis 1 only.`,
      );
    return values.reshape([-1, 1]);
  }

  /** Gives rows of the value and, if asked for, the gradient. */
  function evaluate(questions: Float64Array[]): tf.Tensor {
    // Each new shape costs a shader and leaks a buffer, so a batch is padded to a power of two.
    const rows = 2 ** Math.ceil(Math.log2(questions.length));
    const points = new Float32Array(rows * dim);
    for (let k = 0; k < rows; k++) points.set((questions[k] ?? questions[0]).subarray(0, dim), k * dim);
    return tf.tidy(() => {
      const walkers = tf.tensor2d(points, [rows, dim]);
      if (questions.every(({ length }) => length === dim + 1)) return densities(walkers);
      // Walkers are independent, so the gradient of their sum holds the gradient of each.
      const { value, grad } = tf.valueAndGrad(densities)(walkers);
      return tf.concat([value, grad], 1);
    });
  }

  function deliver(questions: Float64Array[], result: tf.Tensor, values: ArrayLike<number>): void {
    const width = result.shape[1]!;
    questions.forEach((question, k) => {
      for (let j = dim; j < question.length; j++) question[j] = values[k * width + j - dim];
    });
    result.dispose();
  }

  return {
    external: {
      portable: true,
      answer: (questions, where) =>
        onBackend(where, async () => {
          const result = evaluate(questions);
          deliver(questions, result, await result.data());
        }),
    },
    differentiable: true,
    explore: (search) =>
      onBackend("cpu", () =>
        search((question) => {
          const result = evaluate([question]);
          deliver([question], result, result.dataSync());
        }),
      ),
    // A single row takes nearly as long as a whole batch.
    cost: 100,
  };
}
