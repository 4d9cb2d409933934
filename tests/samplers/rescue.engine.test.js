import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { affineRank } from "../../src/numerics/rank.ts";
import { Simulation } from "../../src/runtime/simulation.ts";
import { samplers } from "../../src/samplers/index.ts";
import { customTarget } from "../support/custom-target.js";
import { AS_ON_HARDWARE, ENGINE, acceptanceOf, finished, withEngine } from "../support/engine.js";
import { onLevels } from "../support/hierarchy.js";
import { range } from "../support/statistics.js";

const FAR = 60;
const logAddExp = (a, b) => a.max(b).add(a.sub(b).abs().min(80).neg().exp().log1p());

/** This is a standard normal, and beside it a mode of this log mass and width. */
const twoModes = (dim, logMass, width, { at = FAR, ...model } = {}) =>
  customTarget({
    dim,
    density(x) {
      const far = x.map((value) => value.sub(at).div(width)).squaredNorm();
      return logAddExp(x.squaredNorm().mul(-0.5), far.mul(-0.5).add(logMass - dim * Math.log(width)));
    },
    draw: (random) => range(dim, () => random.normal()),
    ...model,
  });
const trap = (dim, model) => twoModes(dim, -60 - 6 * dim, 1, model);

const PEAKS = [0, FAR].map((at) => new Float64Array(3).fill(at));
const component = (centre, mode) => ({
  centre,
  mode,
  factor: Float64Array.of(1, 1, 1),
  weight: 0.5,
  steepness: 1,
});
const KNOWN_MODES = {
  structure: { mixture: { components: PEAKS.map(component), peaks: PEAKS, lowest: -200 } },
};

/** Gives `count` points, of which the first `outside` are draws from the second mode. */
function cloud(dim, count, outside, { at = FAR, width = 1 } = {}) {
  const random = hostRandom(5);
  return range(count, (k) =>
    range(dim, () => (k < outside ? at + width * random.normal() : random.normal())),
  );
}

/** Gives the walkers of one ensemble after some iterations from `start`. */
function after(iterations, link, target, start) {
  const preset = presetOf(`${link}&ensembles=1&walkers=${start.length}`, { targets: [target], samplers });
  const dim = start[0].length;
  return withEngine(async (engine) => {
    const simulation = await Simulation.open(engine, preset, buildTarget(preset));
    await simulation.place(Float64Array.from(start.flat()));
    for (let t = 0; t < iterations; t++) simulation.step();
    const values = await engine.read(simulation.context.buffers.positions);
    return range(start.length, (k) => Array.from(values.subarray(k * dim, (k + 1) * dim)));
  });
}
const countOutside = (points) => points.filter((x) => Math.hypot(...x) > FAR / 2).length;

const SAMPLERS = [
  "stretch",
  "nuts",
  "side",
  "random-walk",
  "mala",
  "hmc",
  "hamiltonian-walk",
  "eqn-cov",
  "aldi",
  "auto",
];

test.each(ENGINE === "cpu" ? SAMPLERS : SAMPLERS.slice(0, 2))(
  "%s brings walkers in from a mode without mass",
  async (id) => {
    const points = await after(200, `sampler=${id}&warmup=200`, trap(3), cloud(3, 24, 5));
    expect(countOutside(points)).toBe(0);
  },
);

test.each([
  ["most of the walkers", 3, 24, 21],
  ["one of two", 3, 2, 1],
  ["one of an odd number", 1, 5, 1],
  ["strays in many dimensions", 80, 8, 2],
])("rescue brings in %s", async (_, dim, count, outside) => {
  const points = await after(200, "sampler=mala&warmup=200", trap(dim), cloud(dim, count, outside));
  expect(countOutside(points)).toBe(0);
});

/** Its steps are so short that only a rescue moves a walker far. */
const STILL = "sampler=random-walk&sampler.step=1e-6";
const furthestMove = (points, start) =>
  Math.max(...points.map((x, k) => Math.hypot(...x.map((value, i) => value - start[k][i]))));

test("rescued walkers keep the ensemble's rank", async () => {
  const random = hostRandom(2);
  const normal = customTarget({ dim: 5, density: (x) => x.squaredNorm().mul(-0.5), draw: () => [] });
  const start = range(6, (k) => range(5, () => (k === 0 ? 1 : 1e3) * random.normal()));
  const points = await after(100, `${STILL}&warmup=100`, normal, start);
  expect(countOutside(points)).toBe(0);
  expect(affineRank(Float64Array.from(points.flat()), 5)).toBe(5);
  for (const x of points.slice(1)) expect(furthestMove([x], points)).toBeGreaterThan(0.05);
});

test("a wide mode of real mass keeps its walkers, though its density is 140 log units lower", async () => {
  const start = cloud(20, 32, 4, { at: 0, width: 1e3 });
  const points = await after(100, `${STILL}&warmup=100`, twoModes(20, -2, 1e3, { at: 0 }), start);
  expect(furthestMove(points, start)).toBeLessThan(0.01);
});

test("a funnel's mouth keeps its walkers", async () => {
  const dim = 30;
  const funnel = customTarget({
    dim,
    density(x) {
      const v = x.at(0);
      const spread = x
        .slice(1, dim - 1)
        .squaredNorm()
        .mul(v.neg().exp());
      return v
        .square()
        .div(9)
        .add(v.mul(dim - 1))
        .add(spread)
        .mul(-0.5);
    },
    draw: () => [],
  });
  const random = hostRandom(3);
  const start = range(128, () => 3 * random.normal()).map((v) => [
    v,
    ...range(dim - 1, () => Math.exp(v / 2) * random.normal()),
  ]);
  expect(furthestMove(await after(100, `${STILL}&warmup=100`, funnel, start), start)).toBeLessThan(0.01);
});

test("nothing is rescued after warm-up, nor where the modes are known", async () => {
  const start = cloud(3, 16, 3);
  expect(countOutside(await after(100, `${STILL}&warmup=0`, trap(3), start))).toBe(3);
  const known = trap(3, KNOWN_MODES);
  expect(countOutside(await after(100, `${STILL}&warmup=100`, known, start))).toBe(3);
});

test.each(["mala", "nuts"])("a stray that stays spoils neither the step nor the metric of %s", async (id) => {
  // The trap is too sharp for any step that suits the rest, and rescue is off.
  const target = twoModes(3, -200, 1e-3, KNOWN_MODES);
  const run = (outside) =>
    finished(
      `sampler=${id}&walkers=4&ensembles=1&warmup=300&steps=300`,
      (done) => ({ acceptance: acceptanceOf(done), cost: done.record.sampling.counters.evaluations }),
      {
        registry: { targets: [target], samplers },
        start: cloud(3, 4, outside, { width: 1e-3 }),
        ...AS_ON_HARDWARE,
      },
    );
  const clean = await run(0);
  const spoilt = await run(1);
  expect(Math.abs((spoilt.acceptance * 4) / 3 - clean.acceptance)).toBeLessThan(0.1);
  expect(spoilt.cost).toBeLessThan(1.3 * clean.cost);
});

test
  .runIf(ENGINE === "cpu")
  .each(["two-stage", "two-stage-langevin", "auto", "pcn", "pcn&sampler.temperatures=2"])(
  "%s carries on from where a stray was brought",
  async (sampler) => {
    // The misfit has a second trough, whose floor is 450 log units up.
    const level = (shift) => (x) =>
      x.map((value) => value.sub(shift).abs().min(value.sub(FAR).square().add(30)));
    const { values } = await finished(
      `sampler=${sampler}&walkers=16&ensembles=1&warmup=200&steps=60`,
      (run) => run.draws(),
      { ...onLevels([level(0.2), level(0)], {}), start: cloud(1, 16, 3) },
    );
    expect(countOutside(values.flatMap((step) => Array.from(step, (x) => [x])))).toBe(0);
    expect(new Set(values.map((step) => step[0])).size).toBeGreaterThan(1);
  },
);

test("a step that strays have shrunk recovers once they are in", async () => {
  // Most walkers are in a trap so sharp that the step first falls a thousandfold.
  const acceptance = await finished(
    "sampler=langevin&walkers=16&ensembles=1&warmup=150&steps=100",
    acceptanceOf,
    {
      registry: { targets: [twoModes(3, -200, 1e-3)], samplers },
      start: cloud(3, 16, 14, { width: 1e-3 }),
    },
  );
  expect(Math.abs(acceptance - 0.85)).toBeLessThan(0.08);
});
