import { describe, expect, test } from "vitest";
import { bool, real, sum, vector } from "../../src/kernel/index.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { aldi } from "../../src/samplers/particles/aldi.ts";
import { inBlocks } from "../../src/samplers/particles/blocks.ts";
import { samplers } from "../../src/samplers/index.ts";
import { customTarget } from "../support/custom-target.js";
import { acceptanceOf, EPSILON, finished, lastStep, momentsOf, worstError } from "../support/engine.js";
import { largestGap, SIGMAS } from "../support/statistics.js";
import { extend } from "../../src/samplers/core/traits.ts";

describe("two particles on two states, which lean towards state 0 if the partner is there", () => {
  const ENSEMBLES = 1024;
  const STEPS = 400;
  const TWO_THIRDS = 0.4307273;
  const leans = ({ total }, { x }) => total.at(0).sub(x.at(0)).eq(0);
  const interaction = {
    lengths: { total: 1 },
    summary(points, { total }) {
      total.set(
        0,
        sum(2, (k) => points.at(k).x.at(0)),
      );
      return bool(true);
    },
    jump: (summary, walker, noise) =>
      noise(walker.index)
        .map((z) => z.lt(leans(summary, walker).select(TWO_THIRDS, 0)).select(0, 1))
        .sub(walker.x),
    logDensities: (summary, from, to) =>
      vector(from.size, (k) =>
        leans(summary, from.at(k))
          .select(
            to
              .at(k)
              .x.at(0)
              .eq(0)
              .select(2 / 3, 1 / 3),
            0.5,
          )
          .log(),
      ),
  };
  const registry = {
    targets: [customTarget({ dim: 1, density: (x) => x.at(0).mul(0), draw: () => [0] })],
    samplers: [
      {
        ...aldi,
        build: (_, context) => ({
          passes: inBlocks(context, interaction, { block: 1, step: () => real(1) }),
        }),
      },
    ],
  };

  test.each([
    { accept: "pw", law: [1 / 4, 1 / 4, 1 / 4, 1 / 4] },
    { accept: "sim", law: [45, 42, 42, 44].map((n) => n / 173) },
  ])("$accept settles at $law", async ({ accept, law }) => {
    const shares = [0, 0, 0, 0];
    const onStep = ({ positions }) => {
      for (let e = 0; e < ENSEMBLES; e++)
        shares[2 * positions[2 * e] + positions[2 * e + 1]] += 1 / (ENSEMBLES * STEPS);
    };
    await finished(
      `sampler.accept=${accept}&sampler.gamma=1&walkers=2&ensembles=${ENSEMBLES}&warmup=20&steps=${STEPS}`,
      () => {},
      { registry, onStep },
    );
    // The chain's autocorrelation time is below 2.
    expect(largestGap(shares, law)).toBeLessThan(SIGMAS * Math.sqrt((2 * 0.25 * 0.75) / (ENSEMBLES * STEPS)));
  });
});

// Each figure has an error of 0.003.
test.each([
  { accept: "pw", variance: 1 },
  { accept: "ew", variance: 1 },
  { accept: "sim", variance: 0.952 },
])("three ALDI particles under $accept have variance $variance", async ({ accept, variance }) => {
  const link = `target=gaussian&target.dim=1&target.condition=1&sampler=aldi&sampler.step=0.5&sampler.accept=${accept}`;
  const moments = await finished(
    `${link}&walkers=3&ensembles=1024&init=exact&warmup=50&steps=1600`,
    momentsOf,
  );
  expect(Math.abs(moments.variance - variance)).toBeLessThan(0.015);
});

test.each([
  ["one block is ensemble-wise", "aldi&sampler.accept=bw&sampler.blocks=1", "aldi&sampler.accept=ew"],
  ["blocks of one are particle-wise", "aldi&sampler.accept=bw&sampler.blocks=12", "aldi&sampler.accept=pw"],
  ["full inflation is parallel MALA", "aldi&sampler.accept=pw&sampler.gamma=1", "pmala"],
  ["on a linear map the Kalman drift is ALDI's", "eks", "aldi"],
])("with shared random numbers, %s", async (_, first, second) => {
  const after = (sampler) =>
    finished(
      `target=gaussian&target.condition=4&sampler=${sampler}&sampler.step=0.1&walkers=12&warmup=0&steps=6`,
      (run) => ({ points: lastStep(run), acceptance: acceptanceOf(run) }),
    );
  const a = await after(first);
  const b = await after(second);
  expect(a.acceptance).toBeGreaterThan(0.2);
  expect(largestGap(a.points, b.points)).toBeLessThan(1e4 * EPSILON);
});

test.each([
  ["ew", 0.49],
  ["bw&sampler.blocks=2", 0.72],
  ["bw&sampler.blocks=4", 0.85],
])("100 ALDI particles under %s accept %d", async (accept, expected) => {
  const link = `target=gauss-4d&sampler=aldi&sampler.gamma=0.001&sampler.step=0.055&sampler.accept=${accept}`;
  const acceptance = await finished(
    `${link}&walkers=100&ensembles=16&init=exact&warmup=0&steps=200`,
    acceptanceOf,
  );
  expect(Math.abs(acceptance - expected)).toBeLessThan(0.005 + (SIGMAS * 0.5) / Math.sqrt(16 * 200));
});

test.each(["aldi", "eks", "aldi&sampler.accept=ew", "eks&sampler.accept=bw"])(
  "%s recovers the posterior of the linear ODE",
  async (sampler) => {
    const link = `target=linear-ode&target.dim=4&sampler=${sampler}&walkers=24&warmup=300&steps=2000`;
    expect(worstError(await finished(link, summarise))).toBeLessThan(SIGMAS);
  },
);

test.each(["aldi", "aldi&sampler.accept=ew", "eqn-local"])(
  "a collapsed ensemble costs %s rejections and a warning, and no NaN",
  async (sampler) => {
    // A start on a line is refused if the sampler says that it is affine invariant.
    const entry = samplers.find(({ id }) => id === sampler.split("&")[0]);
    const lenient = {
      ...entry,
      traits: (...given) => extend(entry.traits(...given), { guarantees: { affineInvariant: false } }),
    };
    const line = customTarget({
      dim: 2,
      density: (x) => x.squaredNorm().mul(-0.5),
      draw: (random) => [random.normal(), 0],
    });
    const [{ rejected, warnings }, points] = await finished(
      `sampler=${sampler}&walkers=16&steps=20`,
      (run) => [summarise(run), lastStep(run)],
      { registry: { targets: [line], samplers: [lenient] } },
    );
    expect(rejected.collapsed).toBe(4 * 16 * 20);
    expect(warnings.map(({ code }) => code)).toContain("collapsed");
    expect(points.every(Number.isFinite)).toBe(true);
  },
);
