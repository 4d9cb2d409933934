import { expect, test } from "vitest";
import { table, vector } from "../../src/kernel/index.ts";
import { mean, total } from "../../src/numerics/arrays.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { acceptanceOf, ENGINE, EPSILON, finished, lastStep, momentsOf } from "../support/engine.js";
import { columnAt, noData, onInverseProblem } from "../support/inverse-target.js";
import { correlation, largestGap, range, SIGMAS, zScore } from "../support/statistics.js";

const CHAINS = "walkers=512&ensembles=2";
const NOISES = [0.01, 0.1, 1];
const DATA = [0.5, -1, 2];
const POSTERIOR = NOISES.map((s, j) => ({ mean: DATA[j] / (1 + s * s), variance: (s * s) / (1 + s * s) }));
const diagonal = (dim = 3, more = {}) =>
  onInverseProblem(
    dim,
    3,
    (z) =>
      z
        .slice(0, 3)
        .sub(table(DATA))
        .times(table(NOISES.map((s) => 1 / s))),
    more,
  );

/** The error is in standard errors, over independent chains. */
const momentError = (values, { mean, variance }) =>
  Math.max(
    zScore(values, mean),
    zScore(
      values.map((x) => (x - mean) ** 2),
      variance,
    ),
  );
const posteriorError = (draws) =>
  Math.max(...POSTERIOR.map((law, j) => momentError(columnAt(draws, -1, j), law)));
const lagOne = (draws, j) => correlation(columnAt(draws, -2, j), columnAt(draws, -1, j));
const observed = (run) => ({ acceptance: acceptanceOf(run), draws: run.draws() });

const VARIANCES = [1, 0.1, 0.001];
test.each([
  ["pcn&sampler.beta=0.6", () => 0.8],
  ["cn&sampler.delta=0.1", (j) => (2 * VARIANCES[j] - 0.1) / (2 * VARIANCES[j] + 0.1)],
  ["inf-mmala&sampler.step=1", () => 0.6],
  ["inf-hmc&sampler.step=0.5", () => total(4, (k) => Math.cos(0.5 * (k + 1))) / 4],
])("without data, %s accepts everything and has its known memory", async (sampler, memory) => {
  const prior = { variances: Float64Array.from(VARIANCES) };
  const { acceptance, draws } = await finished(
    `sampler=${sampler}&${CHAINS}&steps=8`,
    observed,
    noData(3, { prior }),
  );
  expect(acceptance).toBeGreaterThan(1 - 100 * EPSILON);
  for (const j of range(3)) {
    expect(momentError(columnAt(draws, -1, j), { mean: 0, variance: 1 })).toBeLessThan(SIGMAS);
    expect(Math.abs(Math.atanh(lagOne(draws, j)) - Math.atanh(memory(j)))).toBeLessThan((1.5 * SIGMAS) / 32);
  }
});

// Float32 blurs a log density of some thousands, as at the start, by a few parts in 10,000.
test.each(["inf-mmala&sampler.step=0.5", "inf-mhmc&sampler.step=1&sampler.kick=matched"])(
  "on a linear problem %s accepts everything",
  async (sampler) => {
    const { acceptance, draws } = await finished(
      `sampler=${sampler}&${CHAINS}&steps=60`,
      observed,
      diagonal(),
    );
    expect(acceptance).toBeGreaterThan(ENGINE === "cpu" ? 1 - 1e-9 : 0.999);
    expect(posteriorError(draws)).toBeLessThan(SIGMAS);
  },
);

test("there, stochastic Newton's whole step gives independent draws", async () => {
  const link = `sampler=stochastic-newton&sampler.hessian=gauss-newton&sampler.step=2&${CHAINS}&steps=3`;
  const { draws } = await finished(link, observed, diagonal());
  expect(posteriorError(draws)).toBeLessThan(SIGMAS);
  for (const j of range(3)) expect(Math.abs(lagOne(draws, j))).toBeLessThan(SIGMAS / 32);
});

const cubic = (dim) =>
  onInverseProblem(dim, 1, (z) => vector(1, () => z.at(0).square().div(3).add(1).mul(z.at(0)).sub(1).mul(2)));

// Without the metric's determinant, the mean would be 0.560: thirteen standard errors away.
test("where the metric varies, mHMC has the mean and variance of quadrature", async () => {
  const link = "sampler=inf-mhmc&sampler.step=0.5&sampler.leapfrog=2&walkers=1024&warmup=100&steps=1";
  const { draws } = await finished(link, observed, cubic(1));
  expect(momentError(columnAt(draws, -1), { mean: 0.62897, variance: 0.11076 })).toBeLessThan(SIGMAS);
});

test("one matched step of mHMC is a step of mMALA", async () => {
  // From four dimensions on, the velocity has random bits of its own, which both samplers then share.
  const h = (2 * Math.tan(0.35)) ** 2;
  const hamiltonian = await finished(
    "sampler=inf-mhmc&sampler.step=0.7&sampler.leapfrog=1&sampler.kick=matched&steps=2",
    lastStep,
    cubic(4),
  );
  const langevin = await finished(`sampler=inf-mmala&sampler.step=${h}&steps=2`, lastStep, cubic(4));
  expect(largestGap(hamiltonian, langevin)).toBeLessThan(ENGINE === "cpu" ? 1e-12 : 1e-2);
});

test("adaptive pCN learns each mode's ratio of variances", async () => {
  const link = `sampler=apcn&sampler.beta=0.9&sampler.share=1&walkers=256&ensembles=2&warmup=3000&steps=2`;
  const { acceptance, draws } = await finished(link, observed, diagonal());
  expect(posteriorError(draws)).toBeLessThan(SIGMAS);
  POSTERIOR.slice(0, 2).forEach(({ variance }, j) => {
    const [from, to] = [-2, -1].map((step) => columnAt(draws, step, j));
    // The jumps that were taken are shorter than those proposed, by about a sixth.
    const jump = Math.sqrt(total(to.length, (k) => (to[k] - from[k]) ** 2) / (acceptance * to.length));
    expect(jump / (0.9 * Math.sqrt(variance))).toSatisfy((share) => share > 0.65 && share < 1.1);
  });
});

test("with no modes to adapt, it is pCN draw for draw", async () => {
  const run = (sampler) => finished(`sampler=${sampler}&warmup=40&steps=20`, lastStep, diagonal());
  expect(await run("apcn&sampler.modes=0")).toEqual(await run("pcn"));
});

test("unobserved modes cost pCN no acceptance, and need no more walkers of the hybrid", async () => {
  const link = "sampler=pcn&sampler.beta=0.02&walkers=64&warmup=600&steps=200";
  const few = await finished(link, acceptanceOf, diagonal());
  const many = await finished(link, acceptanceOf, diagonal(30));
  expect(Math.abs(few - many)).toBeLessThan(SIGMAS * Math.sqrt((2 * 0.25 * 2) / (256 * 200)));
  const hybrid = "sampler=ensemble-pcn&sampler.leading=3&walkers=8&ensembles=32&warmup=600&steps=1";
  const { draws } = await finished(hybrid, observed, diagonal(30));
  expect(
    Math.max(posteriorError(draws), momentError(columnAt(draws, -1, 29), { mean: 0, variance: 1 })),
  ).toBeLessThan(SIGMAS);
});

test("tempered SMC finds the evidence of a linear problem, and its posterior", async () => {
  const logConstant = -total(3, (j) => Math.log(Math.sqrt(2 * Math.PI) * NOISES[j]));
  const exact =
    -total(3, (j) => DATA[j] ** 2 / (1 + NOISES[j] ** 2) + Math.log(2 * Math.PI * (1 + NOISES[j] ** 2))) / 2;
  const link = "sampler=smc-pcn&sampler.moves=20&walkers=256&ensembles=16&warmup=240&steps=8";
  const [{ logEvidence, logEvidenceError }, { series }] = await finished(
    link,
    (run) => [summarise(run), momentsOf(run)],
    diagonal(3, { logConstant }),
  );
  expect(logEvidenceError).toBeLessThan(0.15);
  expect(Math.abs(logEvidence - exact)).toBeLessThan(SIGMAS * logEvidenceError);
  // Eight steps show no autocorrelation time, so the error is taken from the independent ensembles.
  expect(zScore(series.map(mean), POSTERIOR[0].mean)).toBeLessThan(SIGMAS);
  const cut = await finished("sampler=smc-pcn&sampler.moves=20&warmup=20&steps=8", summarise, diagonal());
  expect(cut.warnings.map(({ code }) => code)).toContain("tempering-cut");
});
