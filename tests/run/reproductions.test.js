import { expect, test } from "vitest";
import { acceptance } from "../../src/run/reproductions/acceptance.ts";
import { ensembleTime } from "../../src/run/reproductions/scaling.ts";

test("all 24 acceptance rates of Chen (2025) are reproduced within 0.02", async () => {
  const gaps = [];
  for (const experiment of acceptance.experiments) {
    const { paper, ours } = await experiment();
    gaps.push(Math.abs(ours - paper));
  }
  expect(gaps).toHaveLength(24);
  expect(Math.max(...gaps)).toBeLessThan(0.02);
});

// Each time has a 6% error, so a ratio has 8%, and the bounds on growth are three times that.
test("stretch and side grow linearly with dimension, and the Hamiltonian walk stays flat", async () => {
  const times = (sampler) => Promise.all([8, 32].map(async (dim) => (await ensembleTime(sampler, dim)).ours));
  const [stretch, side, walk] = [
    await times("stretch"),
    await times("side"),
    await times("hamiltonian-walk"),
  ];
  for (const k of [0, 1]) {
    expect(stretch[k] / side[k]).toBeGreaterThan(1.6);
    expect(stretch[k] / side[k]).toBeLessThan(2.8);
  }
  for (const [[low, high], growth] of [
    [stretch, 4],
    [side, 4],
    [walk, 1],
  ])
    expect(Math.abs(Math.log(high / low / growth))).toBeLessThan(0.25);
});
