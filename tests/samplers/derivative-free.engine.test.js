import { expect, test } from "vitest";
import { mean, variance } from "../../src/numerics/arrays.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { Run } from "../../src/runtime/run.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { EPSILON, acceptanceOf, finished, lastStep, momentsOf, worstError } from "../support/engine.js";
import { SIGMAS, largestGap, range } from "../support/statistics.js";

const normal = (dim) => `target=gaussian&target.condition=1&target.dim=${dim}&init=exact`;
const MULTISCALE = `${normal(3)}&sampler=multiscale&sampler.explorers=8`;

test("on a linear map, the multiscale step does not depend on the explorers' distance", async () => {
  const after = (sigma) =>
    finished(`${MULTISCALE}&sampler.step=0.2&sampler.sigma=${sigma}&walkers=8&warmup=0&steps=5`, lastStep);
  expect(largestGap(await after(0.1), await after(2))).toBeLessThan(1000 * EPSILON);
});

test("its variance on a standard normal is 1/(1 − (Δ/2)(1 + (d + 1)/J)) = 1.176", async () => {
  const { parameters } = await finished(
    `${MULTISCALE}&sampler.step=0.2&walkers=256&warmup=50&steps=500`,
    summarise,
  );
  for (const { sd, ess } of parameters)
    expect(Math.abs(sd ** 2 * 0.85 - 1)).toBeLessThan(SIGMAS * Math.sqrt(2 / ess));
});

test("seeking the mode, a step of 1 halves the mean squared distance", async () => {
  const link = `${MULTISCALE}&sampler.goal=map&sampler.step=1&walkers=4096&warmup=0&steps=1`;
  expect(Math.abs((await finished(link, momentsOf)).variance - 0.5)).toBeLessThan(
    SIGMAS * 0.5 * Math.sqrt(6 / 16384),
  );
});

test("preconditioned, it finds the elliptic problem's mode", async () => {
  const link =
    "target=elliptic-2param&sampler=multiscale&sampler.goal=map&sampler.precondition=gf-aldi&walkers=16&warmup=300&steps=100";
  const points = await finished(link, lastStep);
  // The floor grows with σ, which is a hundredth of a standard deviation.
  expect(largestGap(points.slice(0, 2), [-2.732636, 104.317305])).toBeLessThan(0.003);
});

test.each([
  { sampler: "gf-aldi", spread: 5 / 6 },
  { sampler: "eks&sampler.accept=none", spread: 2 / 6 },
])("six particles of $sampler have the ensemble variance $spread", async ({ sampler, spread }) => {
  const ensembles = 1024;
  const step = 0.01;
  const link = `${normal(2)}&sampler=${sampler}&sampler.step=${step}&walkers=6&ensembles=${ensembles}&warmup=800&steps=1`;
  const points = await finished(link, lastStep);
  const spreads = range(ensembles, (e) => (5 / 6) * variance(range(6, (k) => points[12 * e + 2 * k])));
  // The step adds its own bias, of twice its size at the most.
  expect(Math.abs(mean(spreads) - spread)).toBeLessThan(
    SIGMAS * Math.sqrt(variance(spreads) / ensembles) + 2 * step,
  );
});

test("fitted pCN accepts everything when its Gaussian is the posterior", async () => {
  expect(
    await finished(
      `${normal(3)}&sampler=pcn-fitted&sampler.alpha=1&walkers=16&warmup=0&steps=20`,
      acceptanceOf,
    ),
  ).toBe(1);
});

test("the pipeline's fit makes pCN quick on a badly scaled posterior", async () => {
  const summary = await finished(
    "target=linear-3d&sampler=pcn-fitted&walkers=16&warmup=400&steps=1000",
    summarise,
  );
  expect(worstError(summary)).toBeLessThan(SIGMAS);
  expect(Math.max(...summary.parameters.map(({ tau }) => tau))).toBeLessThan(20);
});

test("explorers too close for float32 take the CPU, and say why", async () => {
  const run = await Run.start(presetOf(`${MULTISCALE}&sampler.sigma=0.00001&engine=webgpu`));
  expect(run.engine.id).toBe("cpu");
  expect(run.record.notices[0].message).toMatch(/needs float64/);
  run.dispose();
});
