import { expect, test } from "vitest";
import { efficiencyOf, summarise } from "../../src/runtime/summary.ts";
import { windowsOf } from "../../src/samplers/adapt/windowed-metric.ts";
import { STATUS, STATUS_WIDTH } from "../../src/samplers/core/status.ts";
import { samplers } from "../../src/samplers/index.ts";
import { customTarget } from "../support/custom-target.js";
import { AS_ON_HARDWARE, ENGINE, finished, withRun, worstError } from "../support/engine.js";
import { SIGMAS, range } from "../support/statistics.js";

const ROUND = "target=gaussian&target.dim=10&target.condition=1&sampler=nuts";
const reportOf = (run) => run.record.report.hamiltonian;

test("one chain has Stan's windows, and a short warm-up keeps time for the step", () => {
  expect(windowsOf({ warmup: 1000, walkers: 1 }).main.flat()).toEqual([
    75, 100, 100, 150, 150, 250, 250, 450, 450, 950,
  ]);
  expect(windowsOf({ warmup: 60, walkers: 8 }).main.at(-1)[1]).toBe(42);
  expect(windowsOf({ warmup: 10, walkers: 8 })).toEqual({ rough: [], main: [] });
});

test.each([
  [0.8, "walkers=1&ensembles=16"],
  [0.8, "walkers=16&ensembles=1"],
  [0.95, "walkers=4&ensembles=4"],
])("the step reaches an acceptance of %s with %s", async (aim, shape) => {
  const seen = await withRun(`${ROUND}&sampler.acceptance=${aim}&${shape}&warmup=200`, async (run) => {
    await run.advance(200);
    let total = 0;
    for (let t = 0; t < 40; t++) {
      await run.advance(1);
      const status = await run.engine.read(run.executor.simulation.context.buffers.status);
      for (let k = 0; k < 16; k++) total += Math.exp(status[k * STATUS_WIDTH + STATUS.logScore]);
    }
    return total / (40 * 16);
  });
  expect(Math.abs(seen - aim)).toBeLessThan(0.04);
});

test("a dense metric undoes correlations", async () => {
  const link =
    "target=gaussian&target.dim=6&target.condition=1e4&sampler=nuts&walkers=8&ensembles=1&warmup=200&steps=200";
  const diagonal = await finished(link, summarise);
  const dense = await finished(`${link}&sampler.metric=dense`, summarise, AS_ON_HARDWARE);
  expect(worstError(dense)).toBeLessThan(SIGMAS);
  expect(efficiencyOf(dense).perEvaluation / efficiencyOf(diagonal).perEvaluation).toBeGreaterThan(4);
});

test.each(["diagonal", "dense"])(
  "the %s metric finds scales that the start does not hint at",
  async (metric) => {
    const target = customTarget({
      dim: 3,
      density: (x) =>
        x
          .map((value, i) => value.mul(i.toReal().mul(Math.log(100)).exp()))
          .squaredNorm()
          .mul(-0.5),
      draw: (random) => range(3, () => random.normal()),
    });
    const { evaluations, proposals } = await finished(
      `sampler=nuts&sampler.metric=${metric}&walkers=1&ensembles=2&warmup=500&steps=100`,
      (run) => run.record.sampling.counters,
      { registry: { targets: [target], samplers } },
    );
    expect(evaluations / proposals).toBeLessThan(7);
  },
);

test("E-BFMI is about 1 on a Gaussian, and the depth is reached only where it is too small", async () => {
  const link = `${ROUND}&walkers=8&ensembles=2&warmup=100&steps=300`;
  const free = await finished(link, reportOf, AS_ON_HARDWARE);
  expect(Math.abs(free.bfmi - 1)).toBeLessThan(0.2);
  expect(free).toMatchObject({ saturated: 0, maxDepth: 10 });
  const { warnings } = await finished(`${link}&sampler.depth=2&sampler.step=0.05`, summarise);
  expect(warnings.find(({ code }) => code === "tree-depth").message).toMatch(/^(9\d|100)/);
});

test.runIf(ENGINE === "cpu")("a deep funnel has a low E-BFMI", async () => {
  const link =
    "target=funnel&target.dim=20&target.sigma=3&sampler=nuts&walkers=2&ensembles=2&warmup=150&steps=300";
  expect((await finished(link, reportOf)).bfmi).toBeLessThan(0.3);
});

test("the report leaves out warm-up, and does not depend on batching", async () => {
  const link = `${ROUND}&walkers=3&ensembles=2&warmup=40&steps=30`;
  const piecemeal = await withRun(link, async (run) => {
    await run.advance(40);
    expect(reportOf(run)).toBeUndefined();
    for (let k = 0; k < 10; k++) await run.advance(3);
    return reportOf(run);
  });
  expect(piecemeal).toEqual(await finished(link, reportOf));
});
