import { expect, test } from "vitest";
import { acceptance } from "../../src/content/reproductions/acceptance.ts";
import { bimodalFigures } from "../../src/content/reproductions/bimodal.ts";
import { elliptic } from "../../src/content/reproductions/elliptic.ts";
import { filters } from "../../src/content/reproductions/filters.ts";
import {
  acceptanceOnMesh,
  acceptanceWithModes,
  groundwaterSizes,
} from "../../src/content/reproductions/geometric.ts";
import { kiteDistances } from "../../src/content/reproductions/kite.ts";
import { robin } from "../../src/content/reproductions/robin.ts";
import {
  coarseGradient,
  couplingGains,
  multilevel,
  sparseGrids,
  twoStage,
} from "../../src/content/reproductions/screening.ts";
import { LONG } from "../support/tier.js";
import { shareTime } from "../../src/content/reproductions/particles.ts";
import { ensembleTime } from "../../src/content/reproductions/scaling.ts";
import { slowest, stampTimes } from "../../src/content/reproductions/stamps.ts";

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
test.runIf(LONG)(
  "stretch and side grow linearly with dimension, and the Hamiltonian walk stays flat",
  async () => {
    const times = (sampler) =>
      Promise.all([8, 32].map(async (dim) => (await ensembleTime(sampler, dim, 19_200)).ours));
    const stretch = await times("stretch");
    const side = await times("side");
    const walk = await times("hamiltonian-walk");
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
  },
);

test.runIf(LONG)("on the stamps, EQN forgets at least 30 times sooner than Langevin dynamics", async () => {
  // A short run can only make the slow sampler look faster than it is.
  const langevin = await stampTimes("langevin", 0.25);
  const local = await stampTimes("eqn-local", 0.25);
  expect(slowest(langevin).ours / slowest(local).ours).toBeGreaterThan(30);
});

test.runIf(LONG)(
  "MA-ALDI is at least 4 times better than parallel MALA, and better still in blocks",
  async () => {
    const pmala = await shareTime("pmala");
    const whole = await shareTime("ensemble-wise");
    const blocks = await shareTime("blocks of 25");
    expect(pmala.ours / whole.ours).toBeGreaterThan(4);
    expect(blocks.ours).toBeLessThan(whole.ours);
  },
);

test("the elliptic posterior's mean and covariance are reproduced", async () => {
  for (const experiment of elliptic.experiments)
    expect(await experiment()).toMatchObject({ reproduced: true });
});

test("multiscale dynamics finds the bimodal posterior, and gfALDI does not", async () => {
  expect((await bimodalFigures("multiscale", 2, 0.2)).found).toBe(true);
  for (const y of [2, 4.2297]) expect((await bimodalFigures("gf-aldi", y, 0.2)).found).toBe(false);
});

test("pCN's acceptance is steady as modes are added, while the random walk's falls", async () => {
  const rates = async (sampler) => [
    (await acceptanceWithModes(sampler, 8)).ours,
    (await acceptanceWithModes(sampler, 32)).ours,
  ];
  const pcn = await rates("pcn");
  const walk = await rates("random-walk");
  expect(Math.abs(pcn[1] - pcn[0])).toBeLessThan(0.05);
  expect(walk[1]).toBeLessThan(walk[0] / 5);
});

test.runIf(LONG)("split mHMC has 20 times pCN's ESS, and the same acceptance on a finer mesh", async () => {
  const pcn = await groundwaterSizes("pcn");
  const mhmc = await groundwaterSizes("split-inf-mhmc");
  expect(mhmc.median.ours / pcn.median.ours).toBeGreaterThan(20);
  expect(Math.abs((await acceptanceOnMesh(20)).ours - (await acceptanceOnMesh(40)).ours)).toBeLessThan(0.05);
});

test("every Gibbs chain recovers the kite within 0.05", async () => {
  expect(Math.max(...(await kiteDistances(12)))).toBeLessThan(0.05);
});

test.each([robin, sparseGrids, ...(LONG ? [filters, twoStage, coarseGradient, multilevel] : [])])(
  "$title is reproduced",
  async ({ experiments }) => {
    for (const experiment of experiments) expect(await experiment()).not.toMatchObject({ reproduced: false });
  },
);

test.runIf(LONG)("coupling the chains cuts the variance of every level's term tenfold", async () => {
  expect(Math.min(...(await couplingGains()))).toBeGreaterThan(10);
});
