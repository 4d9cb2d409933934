import { describe, expect, test } from "vitest";
import { Moments } from "../../src/diagnostics/moments.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { EPSILON, finished, lastStep, withRun } from "../support/engine.js";

describe.each(["auto", "stretch", "covariance-hmc", "eqn-blend", "side&sampler.temperatures=3"])(
  "%s",
  (sampler) => {
    const link = `target=rosenbrock&sampler=${sampler}&walkers=24&warmup=21&steps=300&thin=3`;
    const result = (run) => ({ draws: run.draws(), summary: { ...summarise(run), seconds: 0 } });

    test("gives the same draws and summary however it is batched", async () => {
      const pieces = await withRun(link, async (run) => {
        for (let size = 1; run.remaining > 0; size = (size * 7) % 23) {
          await run.advance(size);
          await run.cloud([0, 1], 10);
        }
        return result(run);
      });
      expect(pieces).toEqual(await finished(link, result));
    });
  },
);

test("seeds differ, and 0 is one of them", async () => {
  const [zero, again, one, large] = await Promise.all(
    [0, 0, 1, 2 ** 32].map((seed) => finished(`walkers=8&warmup=0&steps=3&seed=${seed}`, lastStep)),
  );
  expect(zero).toEqual(again);
  expect(zero).not.toEqual(one);
  expect(zero).not.toEqual(large);
});

test("an ensemble's draws do not depend on how many others run beside it", async () => {
  const [two, five] = await Promise.all(
    [2, 5].map((count) => finished(`sampler=walk&walkers=8&warmup=20&steps=20&ensembles=${count}`, lastStep)),
  );
  expect(five.slice(0, two.length)).toEqual(two);
});

test("moments gathered on the engine are those of the draws", () =>
  finished("target=gaussian-aniso&target.dim=3&walkers=300&warmup=5&steps=40&thin=2", (run) => {
    const direct = Moments.of(run.draws());
    for (let j = 0; j < 3; j++) {
      const ours = run.record.sampling.moments.column(j);
      const expected = direct.column(j);
      expect(Math.abs(ours.mean - expected.mean)).toBeLessThan(100 * EPSILON);
      expect(Math.abs(ours.variance / expected.variance - 1)).toBeLessThan(1000 * EPSILON);
    }
  }));
