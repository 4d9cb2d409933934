import { describe, expect, test } from "vitest";
import { requireThat, hostFunction, table, vector } from "../../src/kernel/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { nodeCount, smolyak } from "../../src/numerics/sparse-grid.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { independently } from "../../src/samplers/core/metropolis.ts";
import { delayed, multiStage } from "../../src/samplers/multilevel/two-stage.ts";
import { interpolant } from "../../src/samplers/multilevel/interpolant.ts";
import { ENGINE, EPSILON, finished, lastStep } from "../support/engine.js";
import { onLevels } from "../support/hierarchy.js";
import { columnAt } from "../support/inverse-target.js";
import { SIGMAS, largestGap, range, zScore } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const observed = (run) => ({ draws: run.draws(), ...summarise(run) });
const rates = ({ screening: { stages, proposals } }) => stages.map(({ passed }) => passed / proposals);
const momentError = (values, centre, spread) =>
  Math.max(
    zScore(values, centre),
    zScore(
      values.map((x) => (x - centre) ** 2),
      spread,
    ),
  );

describe("on three states", () => {
  const law = (masses) => (x) =>
    vector(1, () => table(masses.map((p) => Math.sqrt(-2 * Math.log(p)))).at(x.at(0).toInt()));
  const toAnother = (coarse) =>
    independently(coarse, {
      propose({ walker, candidate, random }) {
        candidate.moveTo(walker.x.map((x) => x.toInt().add(random.index(2)).add(1).mod(3).toReal()));
        return 0;
      },
    });
  const sampler = {
    ...multiStage,
    build: (values, context) =>
      delayed(context, context.target.structure.hierarchy.coarse, values, toAnother),
  };
  const COARSE = [0.2, 0.5, 0.3];
  const MIDDLE = [0.25, 0.25, 0.5];
  const FINE = [0.1, 0.3, 0.6];
  const stationary = (random) => [
    [0.1, 0.4, 1].findIndex(
      (
        (u) => (edge) =>
          u < edge
      )(random.uniform()),
    ),
  ];

  test.each([
    [
      "two",
      [COARSE, FINE],
      [
        [0, 1 / 2, 1 / 2],
        [1 / 6, 8 / 15, 3 / 10],
        [1 / 12, 3 / 20, 23 / 30],
      ],
      0.38,
    ],
    [
      "three",
      [COARSE, MIDDLE, FINE],
      [
        [0.3, 0.2, 0.5],
        [1 / 15, 19 / 30, 0.3],
        [1 / 12, 0.15, 23 / 30],
      ],
      0.32,
    ],
  ])("%s stages have their known kernel", async (_, masses, rows, moves) => {
    const link = "sampler.correction=none&walkers=256&warmup=0&steps=60";
    const run = await finished(link, observed, onLevels(masses.map(law), { draw: stationary, sampler }));
    const counts = range(3, () => [0, 0, 0]);
    run.draws.values
      .slice(1)
      .forEach((step, t) => step.forEach((to, chain) => counts[run.draws.values[t][chain]][to]++));
    counts.forEach((row, from) => {
      const visits = total(3, (to) => row[to]);
      rows[from].forEach((p, to) =>
        expect(Math.abs(row[to] / visits - p)).toBeLessThanOrEqual(
          SIGMAS * Math.sqrt((p * (1 - p)) / visits),
        ),
      );
    });
    expect(largestGap([rates(run)[0], rates(run).at(-1), run.acceptance], [0.75, moves, moves])).toBeLessThan(
      0.012,
    );
    // The walkers were solved once where they began.
    expect(run.evaluations.density).toBe(1024 + run.screening.stages.at(-1).solves);
  });
});

const DATUM = [1, -0.5];
/** Readings `gain`·x + `shift` with noise 0.5, and a standard normal prior. */
const linear =
  (gain, shift = 0) =>
  (x) =>
    x
      .scale(gain)
      .sub(table(DATUM.map((y) => y - shift)))
      .scale(2)
      .concat(x);
const onLines = (...levels) => onLevels(levels, { dim: 2, count: 4, readings: 2 });

// Compiling is most of what a case costs a software adapter.
const CASES = [
  "auto",
  "two-stage&sampler.correction=none",
  "two-stage&sampler.proposal=stretch&sampler.correction=offset-and-spread",
  "multi-stage&sampler.proposal=random-walk&sampler.subchain=3&sampler.widen=2",
  "two-stage-langevin",
  "coarse-gradient-mala&sampler.correction=none",
  "smolyak-langevin&sampler.order=2",
  "mlmcmc&sampler.ratio=1",
  ...(LONG || ENGINE === "cpu"
    ? [
        "coarse-gradient-mala&sampler.drift=fine",
        "mlmcmc&sampler.proposal=pcn&sampler.step=0.6&sampler.ratio=1",
        ...["independence", "apcn", "ensemble-pcn", "side", "de", "walk", "snooker"].map(
          (move) => `two-stage&sampler.proposal=${move}`,
        ),
        "two-stage&sampler.proposal=side&sampler.subchain=4",
      ]
    : []),
];

test.each(CASES)("with a bad coarse model, %s still finds the fine posterior", async (sampler) => {
  const link = `sampler=${sampler}&walkers=64&ensembles=16&warmup=200&steps=200&thin=100`;
  const { draws, acceptance } = await finished(
    link,
    observed,
    onLines(linear(0.5, 0.3), linear(0.8), linear(1)),
  );
  expect(acceptance).toBeGreaterThan(0.03);
  for (const j of [0, 1])
    expect(momentError(columnAt(draws, -1, j), 0.8 * DATUM[j], 0.2)).toBeLessThan(SIGMAS);
});

test.each([
  ["two-stage&sampler.proposal=random-walk&sampler.step=0.7", "random-walk&sampler.step=0.7"],
  ["two-stage&sampler.proposal=stretch", "stretch"],
  ["two-stage-langevin&sampler.step=0.2", "coarse-gradient-mala&sampler.drift=fine&sampler.step=0.2"],
])(
  "with the fine model for a screen, the second stage of %s passes all, and the path is the single stage's",
  async (staged, single) => {
    const run = (sampler) =>
      finished(
        `sampler=${sampler}&walkers=16&warmup=0&steps=12`,
        (own) => [lastStep(own), summarise(own)],
        onLines(linear(1), linear(1)),
      );
    const [path, summary] = await run(staged);
    const [expected] = await run(single);
    expect(rates(summary)[1]).toBe(rates(summary)[0]);
    expect(largestGap(path, expected)).toBeLessThan(1000 * EPSILON);
  },
);

test("a wrong Gaussian gives the Langevin samplers their known rates", async () => {
  const wrong = onLevels([(x) => x.map((value) => value.sub(0.5).div(1.5)), (x) => x], {});
  const run = (sampler) =>
    finished(
      `sampler=${sampler}&sampler.step=1&sampler.correction=none&walkers=256&warmup=0&steps=100`,
      observed,
      wrong,
    );
  const fine = await run("coarse-gradient-mala&sampler.drift=fine");
  const deferred = await run("coarse-gradient-mala");
  const staged = await run("two-stage-langevin");
  expect(
    largestGap([fine.acceptance, deferred.acceptance, ...rates(staged)], [0.921, 0.801, 0.977, 0.796]),
  ).toBeLessThan(0.008);
  for (const { draws } of [fine, deferred, staged])
    expect(momentError(columnAt(draws, -1), 0, 1)).toBeLessThan(SIGMAS);
  const proposals = 1024 * 100;
  expect([fine, deferred].map(({ evaluations }) => evaluations.density - 1024)).toEqual([
    2 * proposals,
    proposals,
  ]);
  expect(staged.screening.stages[0].solves).toBe(2 * proposals);
});

test("the fitted offset makes a shifted coarse model perfect", async () => {
  const run = (correction) =>
    finished(
      `sampler=two-stage&sampler.correction=${correction}&warmup=50&steps=50`,
      summarise,
      onLines(linear(1, 1), linear(1)),
    );
  const plain = rates(await run("none"));
  const corrected = rates(await run("offset"));
  expect(plain[1] / plain[0]).toBeLessThan(0.7);
  expect(corrected[1] / corrected[0]).toBeGreaterThan(0.999);
});

describe("a sparse grid", () => {
  test.each([
    [7, 1, 15],
    [7, 2, 113],
    [7, 3, 589],
    [85, 2, 14_621],
  ])("in %i dimensions at order %i has %i nodes", (dim, order, nodes) => {
    expect([smolyak(dim, order, () => Float64Array.of(1)).nodes, nodeCount(dim, order)]).toEqual([
      nodes,
      nodes,
    ]);
  });

  const POLYNOMIALS = [
    ([a, b, c]) => a.square().mul(3).sub(b.square()).add(c).add(2),
    ([a, b, c]) => a.mul(b).sub(c.mul(a)).add(b),
    ([a, b, c]) =>
      a
        .mul(b)
        .mul(c)
        .add(b.square().mul(b.add(a))),
  ];
  test.each([1, 2, 3])("of order %i has the polynomials of that degree, with their slopes", (order) => {
    const write = (x, out) => POLYNOMIALS.forEach((p, k) => out.set(k, p(range(3, (i) => x.at(i)))));
    const level = interpolant({ name: "", write }, 3, 3, order);
    const [exact, found] = [write, level.write].map((each) => hostFunction(3, 3, each));
    const slope = hostFunction(3, 3, (x, out) =>
      level.pullBack(x, x, table(range(3, (k) => Number(k === order - 1))), out),
    );
    const x = [0.7, -1.9, 1.2];
    expect(largestGap(found(x).slice(0, order), exact(x))).toBeLessThan(1e-12);
    expect(
      largestGap(
        slope(x),
        range(
          3,
          (i) => (exact(x.with(i, x[i] + 1e-5))[order - 1] - exact(x.with(i, x[i] - 1e-5))[order - 1]) / 2e-5,
        ),
      ),
    ).toBeLessThan(1e-8);
    // The first order knows nothing of products.
    expect(order > 1 || Math.abs(found(x)[1] - x[1]) < 1e-12).toBe(true);
  });

  test("of a wrong surrogate still samples a normal cut at 2.5", async () => {
    const boxed = (x) => (requireThat(() => x.at(0).abs().le(2.5)), x);
    const options = onLevels([(x) => x.map((value) => value.sub(0.5).div(1.5)), boxed], {});
    const { draws } = await finished(
      "sampler=smolyak-langevin&sampler.step=1&sampler.correction=none&walkers=4096&warmup=40&steps=1",
      observed,
      options,
    );
    expect(momentError(columnAt(draws, -1), 0, 0.9113)).toBeLessThan(SIGMAS);
    expect(
      zScore(
        columnAt(draws, -1).map((x) => x * x),
        1,
      ),
    ).toBeGreaterThan(SIGMAS);
  });
});

test("MLMC of scaled normals has its known variance", async () => {
  const levels = [0.8, 0.95, 1].map((gain) => (x) => x.scale(gain));
  const { multilevel } = await finished(
    "sampler=mlmc&ensembles=1024&warmup=0&steps=1",
    summarise,
    onLevels(levels, {}),
  );
  const [{ mean: estimate, error }] = multilevel.readings;
  expect(multilevel.terms.map(({ samples }) => samples)).toEqual([128, 32, 8]);
  expect(Math.abs(estimate)).toBeLessThan(SIGMAS * error);
  expect(Math.abs((1024 * error ** 2) / 0.008984 - 1)).toBeLessThan(SIGMAS * Math.sqrt(2 / 1024));
});

test("coupled chains find a level's difference with far less variance than independent ones", async () => {
  // The reading is x itself, less the datum of 1, over the noise of 0.5.
  const levels = [0.9, 1].map((gain) => (x) => x.map((value) => value.mul(gain).sub(1).mul(2)).concat(x));
  const run = (pairs) =>
    finished(
      `sampler=mlmcmc&sampler.proposal=random-walk&sampler.step=0.5&sampler.pairs=${pairs}&walkers=32&ensembles=16&warmup=100&steps=300`,
      (own) => ({
        ...summarise(own).multilevel,
        differences: own.record.stats.map((stats) => stats.mean[2] / 2),
      }),
      onLevels(levels, { count: 2, readings: 1 }),
    );
  const coupled = await run("coupled");
  const independent = await run("independent");
  expect(zScore(coupled.differences, 0.03585)).toBeLessThan(SIGMAS);
  expect(Math.abs(coupled.readings[0].mean - 2 * (0.8 - 1))).toBeLessThan(SIGMAS * coupled.readings[0].error);
  expect(independent.terms[1].variance / 4).toBeCloseTo(0.391, 1);
  expect(coupled.terms[1].variance).toBeLessThan(independent.terms[1].variance / 5);
});
