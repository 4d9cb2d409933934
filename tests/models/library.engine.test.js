import { expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { DISTRIBUTIONS } from "../../src/models/library/distributions.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, logDensityOf, relativeGap } from "../support/models.js";
import { LONG } from "../support/tier.js";
import SCIPY from "./scipy-values.json";

/** On WebGPU, some hundred roundings of float32, with terms up to a hundred times their sum. */
const TOLERANCE = { cpu: { value: 1e-11, gradient: 1e-7 }, webgpu: { value: 2e-4, gradient: 2e-3 } }[ENGINE];

const CASES = Object.entries(SCIPY).filter(([text]) => LONG || ENGINE === "cpu" || !text.includes("_lcdf"));

test("every distribution has values from SciPy", () => {
  const tested = new Set(Object.keys(SCIPY).map((text) => text.replace(/_lp[dm]f.*/, "")));
  expect([...DISTRIBUTIONS.keys()].filter((name) => !tested.has(name))).toEqual([]);
});

test.each(CASES)("%s matches SciPy, and its gradient matches differences", async (text, rows) => {
  const points = rows.map((row) => row.slice(0, -1));
  const names = points[0].map((_, k) => `real ${"abcd"[k]};`).join(" ");
  const model = compileStan(`parameters { ${names} } model { target += ${text}; }`);
  const logDensity = logDensityOf(model);
  for (const [k, { value, valid, gradient }] of (await evaluated(model, points)).entries()) {
    expect(valid).toBe(true);
    expect(relativeGap([value], rows[k].slice(-1))).toBeLessThan(TOLERANCE.value);
    expect(relativeGap(gradient, differences(logDensity, points[k]))).toBeLessThan(TOLERANCE.gradient);
  }
});

test.each([
  ["1 ~ normal(0, a);", [1, 0, -1]],
  ["a ~ exponential(1);", [0, -0.5]],
  ["a ~ uniform(0, 1);", [0.5, 1.5, -1]],
  ["a ~ normal(0, 1) T[0, 2];", [1, 3, -1]],
  ["target += sqrt(a) + log1m(a);", [0.5, 1, -1]],
  ['if (a > 1) reject("too large");', [0, 2]],
])("%s is defined only at the first of %j", async (statement, values) => {
  const results = await evaluated(
    compileStan(`parameters { real a; } model { ${statement} }`),
    values.map((x) => [x]),
  );
  expect(results.map(({ valid }) => valid)).toEqual(values.map((_, k) => k === 0));
});
