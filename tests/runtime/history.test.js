import { expect, test } from "vitest";
import { Moments } from "../../src/diagnostics/moments.ts";
import { History } from "../../src/runtime/recording/history.ts";
import { range } from "../support/statistics.js";

test("a long run stays within its budget, and keeps evenly spaced steps of the same walkers", () => {
  const ensembles = 2;
  const walkers = 64;
  const budget = 50_000;
  const history = new History(ensembles, walkers, 1, budget);
  for (let step = 0; step < 200_000; step++) {
    if (step % history.retention.stride !== 0) continue;
    const positions = Float64Array.from(range(ensembles * walkers, (chain) => 1000 * step + chain));
    history.add(step, { walkers, positions, logDensity: positions });
  }
  const draws = history.draws(["x"], true, 1);
  expect(2 * draws.values.length * draws.values[0].length).toBeLessThanOrEqual(budget);
  expect(draws.values.length * draws.thin).toBeGreaterThanOrEqual(200_000);
  const chains = range(
    ensembles * draws.walkers,
    (c) => walkers * Math.floor(c / draws.walkers) + (c % draws.walkers),
  );
  expect(Array.from(draws.values[17])).toEqual(chains.map((chain) => 17_000 * draws.thin + chain));
});

test.each([1, 7, 500, 1563, 9001])(
  "room made for %i steps in advance changes nothing at their end",
  (steps) => {
    const [grown, planned] = [0, steps].map((room) => {
      const history = new History(3, 50, 1, 30_000);
      history.makeRoom(room);
      for (let step = 0; step < steps; step++) {
        const positions = Float64Array.from(range(150, (chain) => 1000 * step + chain));
        history.add(step, { walkers: 50, positions, logDensity: positions });
      }
      return history.draws(["x"], true, 1);
    });
    expect(planned).toEqual(grown);
  },
);

test("running moments cover every step with a bounded series", () => {
  const moments = new Moments(1, 1, 1);
  for (let step = 0; step < 100_000; step++) {
    moments.add(0, 0, 1, Float64Array.of(step, 0), 0);
    moments.endStep();
  }
  const { mean, variance, series } = moments.column(0);
  expect(mean).toBeCloseTo(49_999.5, 6);
  expect(variance / ((100_000 * 100_001) / 12)).toBeCloseTo(1, 10);
  expect(series[0].length).toBeLessThanOrEqual(4096);
});
