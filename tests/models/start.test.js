import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { withModel } from "../../src/config/model.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { range } from "../support/statistics.js";
import { modeWeights } from "../../src/numerics/mixture.ts";

const formula = (logp, bounds = "", seed = 1) =>
  buildTarget(
    presetOf({ target: "formula", "target.logp": logp, "target.bounds": bounds, seed: String(seed) }),
  );
const program = (model, data) => buildTarget(presetOf(withModel({}, { model, data })));
const codes = ({ notices }) => notices.map(({ code }) => code);

test.each([
  ["a ring", "-(sqrt(x^2 + y^2) - 7)^2 / 0.02"],
  ["a banana", "-(1 - x)^2 - 50 * (y - x^2)^2"],
  ["a funnel", "-v^2 / 8 - (a^2 + b^2) / exp(v) / 2 - v"],
  ["a heavy tail", "-3 * log(1 + x^2 + y^2)"],
  ["a very wide log-normal", "-log(x) - (log(x) / 300)^2 / 2", "x > 0"],
])("%s is one mode, and proper", (_, logp, bounds) => {
  const target = formula(logp, bounds);
  expect(target.structure.mixture?.peaks.length ?? 1).toBe(1);
  expect(codes(target)).toEqual([]);
});

test("a skewed density with one peak is left to the shape that warm-up learns", () => {
  const { structure } = program("parameters { simplex[4] p; } model { p ~ dirichlet(rep_vector(0.1, 4)); }");
  expect(structure.mixture).toBeUndefined();
});

test.each([
  ["shallow steps are one mode", "x < 2 ? 0 : x < 4 ? -2 : x < 6 ? -1 : x < 8 ? -3 : 0.5", 1],
  ["a deep gap between steps parts two", "x < 2 ? 0 : x < 3 ? -1 : x < 8 ? -30 : 0.5", 2],
])("%s", (_, height, modes) => {
  const { structure } = program(`parameters { real<lower=0, upper=10> x; } model { target += ${height}; }`);
  expect(structure.mixture?.peaks.length ?? 1).toBe(modes);
});

test.each([
  ["log_mix(0.3, -(x + 10)^2 / 2, -(x - 10)^2 / 2)"],
  ["log_mix(0.3, -(x + 7)^2 - (y + 7)^2, -(x - 7)^2 - (y - 7)^2)"],
])("the modes of %s are two, though the gradient points straight from one to the other", (logp) => {
  for (const seed of [1, 2, 3]) expect(formula(logp, "", seed).structure.mixture.peaks).toHaveLength(2);
});

test.each([
  ["-1.25 * log(1 + x^2) - y^2", "", ["unsure"]],
  ["-log(1 + (x / 1e6)^2)", "", ["bad"]],
  ["-2 * log(x) - 1 / x", "x > 0", ["bad"]],
  ["-2.5 * log(-x)", "x < -1", ["unsure"]],
  ["-2 * log(1 + x^2)", "", []],
  ["-0.5 * log(x) - 0.5 * log(1 - x)", "0 < x < 1", []],
  ["-0.5 * log(x) - x", "x > 0", []],
])("the tail of %s with the bounds '%s' is judged %j from the density", (logp, bounds, severities) => {
  expect(formula(logp, bounds).notices).toMatchObject(
    severities.map((severity) => ({ code: "heavy-tails", severity })),
  );
});

test.each([0.2, 0.8])(
  "a spike of weight %s keeps its own component, though no valley parts it from its slab",
  (weight) => {
    const { structure } = program(`parameters { vector[2] x; }
    model { target += log_mix(${weight}, normal_lpdf(x | 0, 0.02), normal_lpdf(x | 0.1, 2)); }`);
    const spike = structure.mixture.components.find(({ factor }) => factor[0] < 0.1);
    expect(spike.weight).toBeCloseTo(weight, 1);
  },
);

test("all 18 peaks of an egg box are found, with their weights", () => {
  const { mixture } = formula(
    "(2 + cos(x / 2) * cos(y / 2))^5",
    "0 < x < 31.41593, 0 < y < 31.41593",
  ).structure;
  // Eight peaks are whole, eight are halved by an edge, and two are quartered by a corner.
  const expected = [...range(8, () => 1), ...range(8, () => 0.5), 0.25, 0.25].map((part) => part / 12.5);
  expect(modeWeights(mixture).toSorted((a, b) => b - a)).toEqual(
    expected.map((weight) => expect.closeTo(weight, 2)),
  );
});

test("another seed searches afresh, and the same one repeats", () => {
  const centres = (seed) =>
    formula("-3 * (x^2 - 4)^2", "", seed).structure.mixture.components.map(({ centre }) => centre[0]);
  const [first, other, again] = [1, 2, 1].map(centres);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test("more modes than a run can weigh are owned up to", () => {
  const target = program("parameters { vector[12] x; } model { square(x) ~ normal(9, 1); }");
  expect(codes(target)).toEqual([expect.stringMatching(/too-many-modes|search-incomplete/)]);
});

test.each([3e-28, 7e12, 2e41])("a normal at %s is found, and is proper", (mean) => {
  const target = formula(`-((m - ${mean}) / ${mean / 50})^2 / 2 - y^2`);
  expect(target.start.centre(0) / mean).toBeCloseTo(1, 3);
  expect(codes(target)).toEqual([]);
});

test.each([
  ["target += -log(s);", "s", ["improper"]],
  ["target += -log(s);", "sqrt(s)", ["improper"]],
  ["target += -log(s);", "1 / sqrt(s)", ["improper"]],
  ["target += -2 * log(s);", "s", ["improper"]],
  ["", "s", []],
  ["target += -0.5 * log(s);", "s", []],
  ["s ~ inv_gamma(0.001, 0.001);", "sqrt(s)", []],
])("a hierarchy with the prior '%s' and the scale %s has the findings %j", (prior, scale, expected) => {
  const random = hostRandom(4);
  const model = `data { vector[12] y; } parameters { real mu; real<lower=0> s; vector[12] theta; }
    model { ${prior} theta ~ normal(mu, ${scale}); y ~ normal(theta, 2); }`;
  expect(codes(program(model, { y: range(12, () => 6 * random.normal()) }))).toEqual(expected);
});
