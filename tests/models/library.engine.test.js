import { expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { DISTRIBUTIONS } from "../../src/models/library/distributions.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, logDensityOf, relativeGap } from "../support/models.js";
import { LONG } from "../support/tier.js";
import SCIPY from "./scipy-values.json";

/** WebGPU makes some hundred roundings of float32, with terms up to a hundred times their sum. */
const TOLERANCE = { cpu: { value: 1e-11, gradient: 1e-7 }, webgpu: { value: 2e-4, gradient: 2e-3 } }[ENGINE];

/** A model with one of these takes the CPU. */
const NEEDS_FLOAT64 = /\bbessel_|second_kind|hypergeometric_.F|svd|singular_values|generalized_inverse/;

const CASES = Object.entries(SCIPY).filter(
  ([text]) => ENGINE === "cpu" || ((LONG || !text.includes("_lcdf")) && !NEEDS_FLOAT64.test(text)),
);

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

test.each([
  ["3 ~ poisson(a)", "T[1, ]", "log1m_exp(-a)"],
  ["{1, 2} ~ poisson(a)", "T[1, 2]", "2 * (log(a + a^2 / 2) - a)"],
  ["1 ~ poisson(a)", "T[0, 1]", "log1p(a) - a"],
  ["1 ~ binomial(4, a)", "T[1, 4]", "log1m((1 - a)^4)"],
  ["2 ~ neg_binomial(a, 1)", "T[1, ]", "log1m(0.5^a)"],
  ["1 ~ gamma(a / 100, 2)", "T[0, ]", "0"],
  ["[1, 2] ~ gamma(1, [a, 2 * a])", "T[0, 3]", "log1m_exp(-3 * a) + log1m_exp(-6 * a)"],
  ["0.5 ~ beta(a, 1)", "T[0.25, 1]", "log1m(0.25^a)"],
  ["1 ~ normal(a, 1)", "T[0, positive_infinity()]", "log(Phi(a))"],
])("%s %s subtracts %s", async (statement, truncation, logMass) => {
  const program = (body) => compileStan(`parameters { real a; } model { ${body} }`);
  const [{ value, valid, gradient }] = await evaluated(program(`${statement} ${truncation};`), [[0.625]]);
  const logDensity = logDensityOf(program(`${statement}; target += -(${logMass});`));
  expect(valid).toBe(true);
  expect(relativeGap([value], [logDensity([0.625])])).toBeLessThan(TOLERANCE.value);
  expect(relativeGap(gradient, differences(logDensity, [0.625]))).toBeLessThan(TOLERANCE.gradient);
});

test.each([
  [
    "for (k in 1:6) target += sum(rep_vector(a, k) + linspaced_vector(k, 0, 2)) + trace(a * identity_matrix(k));",
    "42 * a + 22",
  ],
  [
    "for (k in 1:3) target += sum(sort_desc(linspaced_vector(k, 1, k) * a) .* one_hot_vector(k, 1));",
    "6 * a",
  ],
  ["for (k in 1:3) target += determinant(add_diag(rep_matrix(a, k, k), 1));", "3 + 6 * a"],
  ["target += categorical_lpmf(1 + (a > 0) | [a, 1 - a]');", "log1m(a)"],
])("%s adds %s", async (statements, expected) => {
  const program = (body) => compileStan(`parameters { real a; } model { ${body} }`);
  const [{ value, gradient }] = await evaluated(program(statements), [[0.625]]);
  const logDensity = logDensityOf(program(`target += ${expected};`));
  expect(relativeGap([value], [logDensity([0.625])])).toBeLessThan(TOLERANCE.value);
  expect(relativeGap(gradient, differences(logDensity, [0.625]))).toBeLessThan(TOLERANCE.gradient);
});
