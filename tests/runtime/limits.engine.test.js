import { expect, test } from "vitest";
import { differentiate } from "../../src/kernel/index.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { normalStart } from "../../src/targets/target.ts";
import { acceptanceOf, finished } from "../support/engine.js";
import { SIGMAS } from "../support/statistics.js";

test("runs 2^20 walkers in two dimensions", () =>
  finished(
    "target=gaussian&target.condition=1&sampler=stretch&walkers=1048576&ensembles=1&init=exact&warmup=0&steps=3",
    (run) => {
      const { mean, variance } = run.record.sampling.moments.column(0);
      expect(Math.abs(mean)).toBeLessThan(SIGMAS / 1024);
      expect(Math.abs(variance - 1)).toBeLessThan((SIGMAS * Math.SQRT2) / 1024);
      expect(acceptanceOf(run)).toBeGreaterThan(0.6);
    },
  ));

// Chen (2025) finds the limit (2/π) arctan(√2/1.687), and 8,196 proposals give it to 0.0055.
test("runs the side move in 2,048 dimensions, at its limiting acceptance", async () => {
  const acceptance = await finished(
    "target=gaussian&target.dim=2048&sampler=side&ensembles=1&init=exact&warmup=0&steps=2",
    acceptanceOf,
  );
  expect(Math.abs(acceptance - 0.444)).toBeLessThan(SIGMAS * 0.0055);
});

test("runs HMC in 2,048 dimensions, past the size of workgroup memory", async () => {
  const link =
    "target=gaussian&target.dim=2048&target.condition=4&sampler=hmc&sampler.step=0.05&walkers=8&init=exact&warmup=0&steps=4";
  expect(await finished(link, acceptanceOf)).toBeGreaterThan(0.8);
});

/** This is Gamma(2), with no bound declared and part of its start outside the support. */
const gamma = (centre) => ({
  id: "gamma",
  params: {},
  offers: ["gradient"],
  suggested: { walkers: 64, warmup: 200 },
  names: () => ["x"],
  build: () => ({
    logDensity: differentiate((x) => x.at(0).log().sub(x.at(0))),
    start: normalStart(
      1,
      () => centre,
      () => 1,
    ),
  }),
});

test.each(["side", "random-walk"])(
  "%s rejects and counts non-finite densities, and no walker freezes",
  async (sampler) => {
    const registry = { targets: [gamma(1)], samplers };
    const {
      parameters: [x],
      rejected,
      warnings,
    } = await finished(`sampler=${sampler}&steps=1500`, summarise, { registry });
    expect(Math.abs(x.mean - 2)).toBeLessThan(SIGMAS * x.mcse);
    expect(x.q05).toBeGreaterThan(0);
    expect(rejected.nonFinite).toBeGreaterThan(0);
    expect(warnings.map(({ code }) => code)).toEqual(expect.arrayContaining(["non-finite", "start-moved"]));
    expect(warnings.map(({ code }) => code)).not.toContain("frozen-walkers");
  },
);

test("says so when there is no finite density to start from", async () => {
  await expect(
    finished("steps=1", summarise, { registry: { targets: [gamma(-50)], samplers } }),
  ).rejects.toThrow(/not finite at the start/);
});
