/** These tests cover functions of the caller's own, through the library. */
import * as tf from "@tensorflow/tfjs";
import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { csv } from "../../src/io/csv.ts";
import { written } from "../../src/io/writer.ts";
import { ENGINE } from "../support/engine.js";
import { SIGMAS } from "../support/statistics.js";

const errorOf = ({ mean, mcse }, exact) => Math.abs(mean - exact) / mcse;
const names = ["x", "y"];
/** x is gamma with shape 2, and y is normal about 100 + x. */
const logDensity = ([x, y]) => Math.log(x) - x - (y - x - 100) ** 2 / 2;
const gradient = ([x, y]) => [1 / x - 1 + (y - x - 100), x + 100 - y];

test.each([
  ["auto", { names, logDensity }],
  ["slice", { names, logDensity }],
  ["nuts", { names, logDensity, gradient }],
])("%s samples a plain function, on the CPU", async (sampler, target) => {
  const { summary } = await sample({
    target,
    preset: { sampler, engine: ENGINE, walkers: 16, warmup: 200, steps: 1000 },
  });
  expect(summary.engine).toBe("cpu");
  summary.parameters.forEach((each, k) => expect(errorOf(each, [2, 102][k])).toBeLessThan(SIGMAS));
});

test("TensorFlow.js evaluates and differentiates whole batches, and keeps no tensor", async () => {
  const batches = [];
  function tensorLogDensity(walkers) {
    batches.push([walkers.shape[0], tf.getBackend()]);
    return walkers.sub([3, -1]).div([2, 0.5]).square().sum(1).mul(-0.5);
  }
  const { numTensors } = tf.memory();
  const preset = { sampler: "mala", engine: ENGINE, walkers: 64, warmup: 40, steps: 120 };
  const { summary } = await sample({ target: { names, tensorLogDensity }, preset });
  expect(summary.engine).toBe(ENGINE);
  expect(batches.slice(-160)).toEqual(Array.from({ length: 160 }, () => [256, ENGINE]));
  summary.parameters.forEach((each, k) => expect(errorOf(each, [3, -1][k])).toBeLessThan(SIGMAS));
  expect(summary.parameters[1].sd).toBeCloseTo(0.5, 1);
  expect(tf.memory().numTensors).toBe(numTensors);
});

test.each([
  [{ target: { names, logDensity }, link: "sampler=hmc" }, /needs a gradient/],
  [{ target: { logDensity } }, /target.names/],
  [{ target: "ring" }, /preset: \{ target \}/],
  [{ target: { names, logDensity: () => NaN } }, /not finite at the start/],
  [{ target: { names, tensorLogDensity: (walkers) => walkers.square() } }, /one value for each row/],
  [{ target: { names, logDensity }, link: "target=ring" }, /Remove one/],
  [{ data: {} }, /need a Stan program/],
  [{ link: "target=stan&start.sigma=-1" }, /sigma = -1, which its constraints do not allow/],
])("%j is refused", (options, message) => expect(sample(options)).rejects.toThrow(message));

test("an error that the function throws in mid-run reaches the caller", async () => {
  let running = false;
  const failing = (x) => (running ? JSON.parse("{") : logDensity(x));
  const options = {
    target: { names, logDensity: failing },
    preset: { steps: 1e6 },
    onProgress: () => (running = true),
  };
  await expect(sample(options)).rejects.toThrow(SyntaxError);
});

test("a start is given on the natural scale", async () => {
  const preset = {
    target: "stan",
    "start.outliers": 0.9,
    init: "ball",
    sampler: "random-walk",
    "sampler.step": 1e-6,
    warmup: 0,
    steps: 1,
  };
  const { draws } = await sample({ preset });
  expect(draws.values[0][draws.names.indexOf("outliers")]).toBeCloseTo(0.9, 2);
});

test("no name, and no part of the link, is a formula in a spreadsheet", async () => {
  const target = { names: ["=1+1", "<b>y</b>"], logDensity };
  const { draws } = await sample({ target, preset: { walkers: 8, warmup: 0, steps: 1 } });
  const text = await new Blob(written(csv, draws, "#target.logp=max(x,-y);+1'", 1)).text();
  expect(text.split("\n").slice(0, 2)).toEqual([
    `chain,draw,"'=1+1",<b>y</b>,ensemble`,
    "# walkerlab run '#target.logp=max(x%2C-y)%3B+1%27'",
  ]);
});
