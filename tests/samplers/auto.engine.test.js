import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { efficiencyOf, summarise } from "../../src/runtime/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { gaussian } from "../../src/targets/analytic/gaussian.ts";
import { finished, worstError } from "../support/engine.js";
import { SIGMAS } from "../support/statistics.js";

test("a link that names no sampler gets auto, which has no settings", () => {
  expect(presetOf("target=ring").lanes[0]).toMatchObject({ entry: { id: "auto" }, params: {} });
});

test("auto brings in the walkers of a start 100 times too wide", async () => {
  const summary = await finished("target=rosenbrock&target.b=100&init=wide&walkers=64&steps=500", summarise);
  expect(summary.warnings.map(({ code }) => code)).not.toContain("stray-walkers");
  // Here y is nearly the square of N(1, 1), a noncentral χ² whose kurtosis is 29/3.
  expect(worstError(summary, { y: 29 / 3 })).toBeLessThan(SIGMAS);
});

test("auto needs no gradient", async () => {
  const registry = { targets: [{ ...gaussian, offers: [] }], samplers };
  const summary = await finished("target.dim=4&walkers=32&steps=2000", summarise, { registry });
  expect(summary.evaluations.gradient).toBe(0);
  expect(worstError(summary)).toBeLessThan(SIGMAS);
});

test("on a rotated, ill-conditioned Gaussian auto gets three times the draws of NUTS from a gradient", async () => {
  const link =
    "target=gaussian&target.dim=12&target.condition=1e4&walkers=16&ensembles=2&warmup=150&steps=150";
  const auto = await finished(link, summarise);
  const nuts = await finished(`${link}&sampler=nuts`, summarise);
  expect(Math.max(worstError(auto), worstError(nuts))).toBeLessThan(SIGMAS);
  expect(efficiencyOf(auto).perEvaluation / efficiencyOf(nuts).perEvaluation).toBeGreaterThan(3);
});

test("the way in from a far start leaves auto's path at a quarter period", async () => {
  const dim = 12;
  const link = `target=gaussian&target.dim=${dim}&target.condition=1e4&init=wide&walkers=8&ensembles=8&warmup=300&steps=50`;
  const { evaluations, proposals } = await finished(link, (run) => run.record.sampling.counters);
  // Once whitened, a Gaussian allows steps of dim^(−1/4) or more.
  expect(evaluations / proposals).toBeLessThan(1.75 * dim ** 0.25);
});
