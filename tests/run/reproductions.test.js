import { expect, test } from "vitest";
import { acceptance } from "../../src/run/reproductions/acceptance.ts";
import { bimodalFigures } from "../../src/run/reproductions/bimodal.ts";
import { elliptic } from "../../src/run/reproductions/elliptic.ts";
import { shareTime } from "../../src/run/reproductions/particles.ts";
import { ensembleTime } from "../../src/run/reproductions/scaling.ts";
import { slowest, stampTimes } from "../../src/run/reproductions/stamps.ts";

test("all 24 acceptance rates of Chen (2025) are reproduced within 0.02", async () => {
  const gaps = [];
  for (const experiment of acceptance.experiments) {
    const { paper, ours } = await experiment();
    gaps.push(Math.abs(ours - paper));
  }
  expect(gaps).toHaveLength(24);
  expect(Math.max(...gaps)).toBeLessThan(0.02);
});

// Each time has a 3.5% error, so a ratio has 5%, and the bounds on growth are five times that.
test("stretch and side grow linearly with dimension, and the Hamiltonian walk stays flat", async () => {
  const times = (sampler) =>
    Promise.all([8, 32].map(async (dim) => (await ensembleTime(sampler, dim, 19_200)).ours));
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

test("on the stamps, EQN forgets at least 30 times sooner than Langevin dynamics", async () => {
  // A short run can only make the slow sampler look faster than it is.
  const [langevin, local] = [await stampTimes("langevin", 0.25), await stampTimes("eqn-local", 0.25)];
  expect(slowest(langevin).ours / slowest(local).ours).toBeGreaterThan(30);
});

test("MA-ALDI is at least 4 times better than parallel MALA, and better still in blocks", async () => {
  const [pmala, whole, blocks] = [
    await shareTime("pmala"),
    await shareTime("ensemble-wise"),
    await shareTime("blocks of 25"),
  ];
  expect(pmala.ours / whole.ours).toBeGreaterThan(4);
  expect(blocks.ours).toBeLessThan(whole.ours);
});

test("the elliptic posterior's mean and covariance are reproduced", async () => {
  for (const experiment of elliptic.experiments)
    expect(await experiment()).toMatchObject({ reproduced: true });
});

test("multiscale dynamics finds the bimodal posterior, and gfALDI does not", async () => {
  expect((await bimodalFigures("multiscale", 2, 0.2)).found).toBe(true);
  for (const y of [2, 4.2297]) expect((await bimodalFigures("gf-aldi", y, 0.2)).found).toBe(false);
});
