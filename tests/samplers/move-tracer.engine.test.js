import { expect, test } from "vitest";
import { AS_ON_HARDWARE, lastStep, withRun } from "../support/engine.js";
import { SAMPLERS } from "../support/variants.js";
import { OUTCOME } from "../../src/samplers/core/status.ts";

const WALKERS = 16;
const traced = (link, use) =>
  withRun(`target=gaussian&target.condition=1&walkers=${WALKERS}&ensembles=2&warmup=0&${link}`, use, {
    ...AS_ON_HARDWARE,
  });

test.each(SAMPLERS)("the story of a move of $id is what happened to the walker", ({ id }) =>
  traced(`sampler=${id}`, async (run) => {
    for (const row of [0, 13, 21, 31]) {
      const at = async () => Array.from((await run.cloud([0, 1], 32)).subarray(2 * row, 2 * row + 2));
      const before = await at();
      const { from, to, outcome, logRatio, uniform, logDensity } = await run.traceMove(row, [0, 1]);
      expect(from.map(Math.fround)).toEqual(before);
      expect(logDensity.from).toBeCloseTo(-(from[0] ** 2 + from[1] ** 2) / 2, 5);
      expect(logDensity.to).toBeCloseTo(-(to[0] ** 2 + to[1] ** 2) / 2, 4);
      // Where no test is made the draw is zero, and the move stands.
      expect(outcome === OUTCOME.accepted).toBe(Math.log(uniform) < logRatio);
      expect((outcome === OUTCOME.accepted ? to : from).map(Math.fround)).toEqual(await at());
    }
  }),
);

test("a stretch is along the line through a walker of the other half, with the ratio of Goodman and Weare", () =>
  traced("sampler=stretch&target.dim=5", async (run) => {
    const cloud = await run.cloud([3, 1], WALKERS);
    const {
      from,
      partners: [partner],
      path: [to],
      logRatio,
      logDensity,
    } = await run.traceMove(2, [3, 1]);
    expect(cloud.indexOf(Math.fround(partner[0])) / 2).toBeGreaterThanOrEqual(WALKERS / 2);
    const [z, again] = [0, 1].map((i) => (to[i] - partner[i]) / (from[i] - partner[i]));
    expect(again).toBeCloseTo(z, 3);
    expect(logRatio).toBeCloseTo(logDensity.to - logDensity.from + 4 * Math.log(z), 3);
  }));

test("a team narrates every leapfrog step once, and narrating changes no draw", async () => {
  const link = "sampler=hmc&sampler.leapfrog=7&target.dim=40";
  const watched = await traced(link, async (run) => {
    expect((await run.traceMove(5, [0, 39])).path).toHaveLength(7);
    await run.advance(2);
    return lastStep(run);
  });
  expect(watched).toEqual(await traced(link, async (run) => (await run.advance(3), lastStep(run))));
});
