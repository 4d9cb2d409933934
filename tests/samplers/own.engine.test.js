import { describe, expect, test } from "vitest";
import { extend } from "../../src/samplers/core/traits.ts";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";
import { own } from "../../src/samplers/own/own.ts";
import { OUTCOME } from "../../src/samplers/core/status.ts";
import { affineAgreement, momentError } from "../support/conformance.js";
import {
  AS_ON_HARDWARE,
  ENGINE,
  EPSILON,
  acceptanceOf,
  finished,
  lastStep,
  withRun,
} from "../support/engine.js";
import { BIASED, RIGHT, linkWith } from "../support/moves.js";
import { SIGMAS, largestGap } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const THOROUGH = LONG || ENGINE === "cpu";
const samplerOf = (code) => ({ entry: own, settings: `sampler.code=${encodeURIComponent(code)}` });
const errorOf = (code) => momentError(samplerOf(code), { dim: 3, walkers: 6, ensembles: 512 });
// These tests are of the move, so they leave out the run's own check of it.
const vouchedFor = {
  ...own,
  traits: (...given) => extend(own.traits(...given), { guarantees: { unproven: false } }),
};
const UNCHECKED = { registry: { ...ALL_ENTRIES, samplers: [vouchedFor] } };

test.each(THOROUGH ? Object.keys(RIGHT) : ["a move with three partners"])(
  "%s keeps the moments of a skewed target",
  async (name) => {
    const { z, moved } = await errorOf(RIGHT[name]);
    expect(z).toBeLessThan(SIGMAS);
    expect(moved).toBeGreaterThan(0.9);
  },
);

test.runIf(THOROUGH)("log_ratio reaches the Metropolis test", async () => {
  expect((await errorOf(BIASED["a stretch move with the exponent D"])).z).toBeGreaterThan(SIGMAS);
});

test.runIf(THOROUGH)("a typed stretch move is affine invariant", async () => {
  const share = await affineAgreement(samplerOf(RIGHT["the stretch move"]), 10 * Math.sqrt(EPSILON), 4);
  expect(share).toBeGreaterThan(0.97);
});

test.runIf(THOROUGH)(
  "a traced move shows distinct partners of the other half, its proposal and its ratio",
  async () => {
    const code = "y = x + 0.25 * (a - b) + 0.5 * (c - a); log_ratio = 0.75;";
    await withRun(
      `target=gaussian&walkers=6&${linkWith(code)}`,
      async (run) => {
        const orders = new Set();
        for (let k = 0; k < 80; k++) {
          const frozen = Array.from(await run.cloud([0, 1], 6)).filter((_, i) => i >= 6 && i % 2 === 0);
          const { from, partners, to, logRatio, logDensity } = await run.traceMove(0, [0, 1]);
          const order = partners.map(([x]) => frozen.indexOf(Math.fround(x)));
          expect(order.toSorted()).toEqual([0, 1, 2]);
          orders.add(String(order));
          const [a, b, c] = partners;
          const expected = from.map((x, i) => x + 0.25 * (a[i] - b[i]) + 0.5 * (c[i] - a[i]));
          expect(largestGap(to, expected)).toBeLessThan(1e-5);
          expect(logRatio - logDensity.to + logDensity.from).toBeCloseTo(0.75, 3);
        }
        expect(orders.size).toBe(6);
      },
      UNCHECKED,
    );
  },
);

describe.runIf(THOROUGH)("on a standard normal", () => {
  const run = (code, read) =>
    finished(
      `target=gaussian&target.condition=1&walkers=8&warmup=0&steps=50&${linkWith(code)}`,
      read,
      UNCHECKED,
    );

  test("MALA pays for one evaluation a move, as the random walk does", async () => {
    const cost = ({ record }) => record.evaluations;
    expect(await run(RIGHT.MALA, cost)).toBe(await run(RIGHT["the random walk"], cost));
  });

  test("the given functions are the target's, at constant points and within the user's functions too", async () => {
    const code = `
      functions { real fall(int n) { return log_density(rep_vector(2, n)) - log_density(zeros_vector(n)); } }
      vector[D] y = x + 0.5 * (grad + x) + grad_log_density(rep_vector(0.125, D));
      real log_ratio = fall(D);`;
    const trace = await withRun(
      `target=gaussian&target.condition=1&${linkWith(code)}`,
      (each) => each.traceMove(0, [0, 1]),
      UNCHECKED,
    );
    expect(
      largestGap(
        trace.to,
        trace.from.map((x) => x - 0.125),
      ),
    ).toBeLessThan(1e-6);
    expect(trace.logRatio - trace.logDensity.to + trace.logDensity.from).toBeCloseTo(-4, 4);
  });

  test.each([
    ["y[1] = x[1] + 1;", OUTCOME.nonFinite],
    ["y = x + 1; log_ratio = log(-1 - x[1]^2);", OUTCOME.nonFinite],
    ["y = to_vector(normal_rng(x, -1 - x[1]^2));", OUTCOME.nonFinite],
    ["y = x + 1; log_ratio = negative_infinity();", OUTCOME.rejected],
  ])("%s never moves a walker", async (code, outcome) => {
    const [acceptance, faults] = await run(code, (each) => [
      acceptanceOf(each),
      each.record.sampling.counters.nonFinite,
    ]);
    expect(acceptance).toBe(0);
    expect(faults).toBe(outcome === OUTCOME.nonFinite ? 4 * 8 * 50 : 0);
  });
});

// On a GPU these take a workgroup for each walker.
test.each([
  ["MALA", "target=gaussian&target.dim=40&target.condition=1&walkers=4"],
  ...(LONG
    ? [
        ["the stretch move", "target=gaussian&target.dim=40&walkers=42"],
        ["a slice sampler", "target=gaussian&target.dim=40&walkers=2"],
        ["a short random walk", "target=darcy-kl&walkers=2"],
        ["a slice sampler", "target=stan&walkers=4&sampler.temperatures=2"],
      ]
    : []),
])("%s on %s moves as it does on the CPU", async (name, target) => {
  const link = `${target}&ensembles=1&warmup=0&steps=3&${linkWith(RIGHT[name])}`;
  const read = (run) => ({ last: lastStep(run), acceptance: acceptanceOf(run) });
  const here = await finished(link, read, { ...AS_ON_HARDWARE, ...UNCHECKED });
  const onCpu = await finished(link, read, { engine: "cpu", ...UNCHECKED });
  expect(here.acceptance).toBeGreaterThan(0);
  expect(largestGap(here.last, onCpu.last)).toBeLessThan(1e-2);
});

describe.runIf(ENGINE === "cpu")("a link", () => {
  test.each([
    ["y = x +;", /Line 1, column 7: A value is missing/],
    ["y = x;\n  y[D + 1] = 0;", /Line 2, column 3: .*3/],
    ["\nreal a = 2; y = x;", /Line 2, column 6: a is given/],
    ["x[1] = 0; y = x;", /Line 1, column 1: x is the walker, and cannot be changed/],
    ["y ~ normal(x, 1);", /cannot draw with ~/],
    ["real z = 1;", /never sets y/],
    ["", /never sets y/],
    ["real y = 1;", /Line 1, column 6: .*cannot be assigned/],
    ["y = normal_rng(x, 1);", /to_vector/],
    ["y = x + log_density(x[1]);", /column 9: The argument of log_density must be vector/],
    ["y = grad_log_density([1, 2, 3]');", /must match in size/],
    ["y = x; } model { ", /column 8: This } closes nothing/],
    ...(LONG ? [["y = x; while (1) y[1] += 1;", /limit|does not end/]] : []),
    ["y = x; for (i in 1:50000000) y[1] += 1;", /limit/],
  ])("with the move %j is refused", (code, message) => {
    expect(() => presetOf(`target=gaussian&${linkWith(code)}`)).toThrow(message);
  });

  test("needs a gradient or partners only if its move uses them", () => {
    const on = (code) => presetOf(`target=scatter-kite&${linkWith(code)}`).lanes[0].traits;
    expect(on("// grad, a\ny = x + 0 * log_density(x);").schedule.interacting).toBe(false);
    expect(on(RIGHT["the stretch move"]).schedule.interacting).toBe(true);
    expect(() => on(RIGHT.MALA)).toThrow(/needs a gradient/);
  });
});
