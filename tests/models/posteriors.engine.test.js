/** These tests cover whole runs of users' models, with no sampler settings. */
import { describe, expect, inject, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { EXAMPLES } from "../../src/models/examples.ts";
import { total } from "../../src/numerics/arrays.ts";
import { parseLink } from "../../src/config/link.ts";
import { resolve } from "../../src/config/preset.ts";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";
import { stepsOf } from "../../src/config/length.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { samplers } from "../../src/samplers/index.ts";
import { AS_ON_HARDWARE, ENGINE, finished, withRun } from "../support/engine.js";
import { formulaLink, stanLink } from "../support/models.js";
import { SIGMAS, range } from "../support/statistics.js";
import { LONG, ifLong } from "../support/tier.js";

const summaryOf = (link) => finished(`${link}&steps=${stepsOf(presetOf(link))}`, summarise);
const named = ({ parameters }, name) => parameters.find((each) => each.name === name);

/** `expected` has rows of name, mean, sd, and the standard error of that mean if it has one. */
function expectMoments(summary, expected, sigmas = SIGMAS) {
  expect(summary.engine).toBe(ENGINE);
  expect(summary.verdict).toBe("ok");
  for (const [name, mean, sd, error = 0] of expected) {
    const own = named(summary, name);
    expect
      .soft(Math.abs(own.mean - mean) / Math.hypot(own.mcse, error), `mean of ${name}`)
      .toBeLessThan(sigmas);
    expect.soft(Math.abs(own.sd / sd - 1), `sd of ${name}`).toBeLessThan(0.05);
  }
}

const SCHOOLS = EXAMPLES.find(({ title }) => title === "Eight schools");
const KIDIQ = `
  data { int<lower=0> N; vector[N] kid_score; vector[N] mom_iq; }
  parameters { vector[2] beta; real<lower=0> sigma; }
  model { sigma ~ cauchy(0, 2.5); kid_score ~ normal(beta[1] + beta[2] * mom_iq, sigma); }`;

// oxlint-disable vitest/expect-expect -- expectMoments holds the assertions
describe.each([
  ["eight_schools", SCHOOLS.code],
  ["kidiq", KIDIQ],
])("posteriordb's %s", (name, code) => {
  const files = inject("posteriordb")[name];
  test.skipIf(!files)("agrees with its reference", async () => {
    const rows = files.reference
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","));
    expectMoments(
      await summaryOf(stanLink(code, files.data)),
      rows.map(([key, ...numbers]) => [key, ...numbers.map(Number)]),
      4,
    );
  });
});

test("eight schools agrees with quadrature", async () => {
  const { y, sigma } = JSON.parse(SCHOOLS.data());
  // Given tau, all else is normal.
  const grid = range(40_000, (k) => {
    const tau = (k + 0.5) / 200;
    const v = sigma.map((s) => s * s + tau * tau);
    const precision = 1 / 25 + total(8, (j) => 1 / v[j]);
    const mu = total(8, (j) => y[j] / v[j]) / precision;
    const deviance =
      total(8, (j) => y[j] ** 2 / v[j] + Math.log(v[j])) - precision * mu * mu + Math.log(precision);
    const pooling = sigma[0] ** 2 / v[0];
    return {
      weight: Math.exp(-deviance / 2) / (25 + tau * tau),
      tau: [tau, 0],
      mu: [mu, 1 / precision],
      "theta[1]": [y[0] + pooling * (mu - y[0]), pooling * tau * tau + pooling ** 2 / precision],
    };
  });
  const average = (f) =>
    total(grid.length, (k) => grid[k].weight * f(grid[k])) / total(grid.length, (k) => grid[k].weight);
  const expected = ["mu", "tau", "theta[1]"].map((name) => {
    const mean = average((at) => at[name][0]);
    return [name, mean, Math.sqrt(average((at) => (at[name][0] - mean) ** 2 + at[name][1]))];
  });
  expectMoments(await summaryOf(stanLink(SCHOOLS.code, SCHOOLS.data())), expected);
});

test.each([
  ["log(x) - x", "", [["x", 2, Math.SQRT2]]],
  [
    "−(θ − 3)² / 8 + 0p",
    "-1 < p <= 5",
    [
      ["θ", 3, 2],
      ["p", 2, Math.sqrt(3)],
    ],
  ],
  ...ifLong(
    ["100 < x < 101 ? 0 : -inf", "", [["x", 100.5, Math.sqrt(1 / 12)]]],
    [
      "-(1-x)^2 - 100*(y-x^2)^2",
      "",
      [
        ["x", 1, Math.SQRT1_2],
        ["y", 1.5, Math.sqrt(2.505)],
      ],
    ],
  ),
])("the formula %s has its exact moments", async (logp, bounds, expected) =>
  expectMoments(await summaryOf(formulaLink(logp, bounds)), expected),
);

test.runIf(LONG || ENGINE === "cpu")(
  "a simplex and an ordered vector are reported on their natural scale",
  async () => {
    const code = `parameters { simplex[3] p; ordered[2] z; } model { p ~ dirichlet([1, 2, 3]'); z ~ std_normal(); }`;
    const shares = [1, 2, 3].map((a) => [`p[${a}]`, a / 6, Math.sqrt((a * (6 - a)) / 252)]);
    const ends = [-1, 1].map((sign, k) => [
      `z[${k + 1}]`,
      sign / Math.sqrt(Math.PI),
      Math.sqrt(1 - 1 / Math.PI),
    ]);
    expectMoments(await summaryOf(stanLink(code)), [...shares, ...ends]);
  },
);

const CARRIED = stanLink(`parameters { real a; real<lower=0> s; }
  model { real e = 1; for (t in 1:3) { e = a - e * a / 9; e ~ normal(0, s); } s ~ gamma(9, 9); }`);
const WILLING = samplers
  .map(({ id }) => id)
  .filter((id) => resolve(parseLink(`${CARRIED}&sampler=${id}`), ALL_ENTRIES).problems.length === 0)
  .filter((id) => LONG || ENGINE === "cpu" || id === "stochastic-newton");

test.each(WILLING)("%s moves on a program with carried state", async (id) => {
  const summary = await finished(
    `${CARRIED}&sampler=${id}&ensembles=1&walkers=16&warmup=20&steps=20`,
    summarise,
  );
  expect(summary.acceptance).toBeGreaterThan(0.05);
  expect(named(summary, "s").q05).toBeGreaterThan(0);
});

test.runIf(LONG).each([
  ["a long sum", "y ~ normal(m, 1);"],
  ["a long recurrence", "real e = 0; for (n in 1:N) { e = y[n] - m + 1e-9 * m * e; e ~ normal(0, 1); }"],
])("%s is sampled as the page does it on hardware", async (_, body) => {
  const y = range(4000, (n) => Math.sin(n));
  const link = stanLink(`data { int N; vector[N] y; } parameters { real m; } model { ${body} }`, { y });
  const summary = await finished(
    `${link}&walkers=8&ensembles=2&warmup=20&steps=40`,
    summarise,
    AS_ON_HARDWARE,
  );
  const { mean, mcse } = named(summary, "m");
  expect(summary.engine).toBe(ENGINE);
  expect(Math.abs(mean - total(y.length, (n) => y[n]) / y.length)).toBeLessThan(SIGMAS * mcse);
});

describe("float32", () => {
  const random = hostRandom(4);
  const LINE = `data { int N; vector[N] x; vector[N] y; } parameters { real a; real b; } model { y ~ normal(a + b * x, 1); }`;
  const rows = (count, offset) => ({
    x: range(count, (n) => offset + (n % 10)),
    y: range(count, (n) => (n % 10) + random.normal()),
  });

  test.each([
    ["a large offset", formulaLink("-(x - 1e8)^2/2"), true],
    ["a correlation near 1", stanLink(LINE, rows(40, 3e6)), true],
    ["many rows", stanLink(LINE, rows(400_000, 0)), true],
    ["a plain regression", stanLink(LINE, rows(40, 0)), false],
  ])("is judged for %s", (_, link, coarse) =>
    withRun(`${link}&sampler=stretch&walkers=6&ensembles=1`, ({ engine, record: { notices } }) => {
      const falls = coarse && ENGINE === "webgpu";
      expect(engine.id).toBe(falls ? "cpu" : ENGINE);
      expect(notices.map(({ message }) => /float32 is too coarse/.test(message))).toEqual(
        falls ? [true] : [],
      );
    }),
  );
});

test("a narrated move is told on the natural scale, where the cloud is", () =>
  withRun(`${formulaLink("-(x - 50)^2 - y", "x > 40, y > 7")}&sampler=stretch&walkers=8`, async (run) => {
    const before = await run.cloud([0, 1], 1);
    const { from } = await run.traceMove(0, [0, 1]);
    expect(before[0]).toBeGreaterThan(45);
    from.forEach((value, k) => expect(value).toBeCloseTo(before[k], 4));
  }));
