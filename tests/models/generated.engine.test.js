import { describe, expect, test } from "vitest";
import { countFrozen } from "../../src/diagnostics/strays.ts";
import { compileStan } from "../../src/models/index.ts";
import { chartsOf } from "../../src/present/figures/charts.ts";
import { ENGINE, finished, withRun } from "../support/engine.js";
import { stanLink } from "../support/models.js";
import { SIGMAS } from "../support/statistics.js";

const POSTERIOR = "parameters { real a; } model { a ~ normal(0, 1); }";
const withBlock = (block) => `${POSTERIOR}\ngenerated quantities {\n${block}\n}`;
const linkOf = (model, keys = "") => `${stanLink(model)}&walkers=16&warmup=100&steps=400${keys}`;
const byName = ({ parameters }) => Object.fromEntries(parameters.map((each) => [each.name, each]));
const columnOf = ({ names, values }, name) =>
  values.flatMap((row) => Array.from(row).filter((_, k) => names[k % names.length] === name));
const results = (link) => finished(link, (run) => ({ summary: run.summary(), draws: run.draws() }));

function expectMoments({ mean, sd, mcse }, exactMean, exactSd) {
  expect(Math.abs(mean - exactMean)).toBeLessThan(SIGMAS * mcse);
  expect(sd / exactSd).toBeCloseTo(1, 1);
}

test("generated quantities follow the parameters, and leave the chain as it was", async () => {
  const { summary, draws } = await results(
    linkOf(
      withBlock(`real y = normal_rng(a, 1); int positive = a > 0; int z = categorical_rng([0.2, 0.8]');
        real picked = [3, 5][z]; int total = 0; for (i in 1:poisson_rng(3)) total += 2;
        array[2] real pair = normal_rng({0, 0}, 1); real gap = pair[1] - pair[2];`),
    ),
  );
  expect(draws.names).toEqual(["a", "y", "positive", "z", "picked", "total", "pair[1]", "pair[2]", "gap"]);
  const p = byName(summary);
  expectMoments(p.y, 0, Math.SQRT2);
  expectMoments(p.positive, 0.5, 0.5);
  expectMoments(p.picked, 4.6, 0.8);
  expectMoments(p.total, 6, 2 * Math.sqrt(3));
  expectMoments(p.gap, 0, Math.SQRT2);
  expect(summary.verdict).toBe("ok");
  expect(columnOf(draws, "a")).toEqual(columnOf((await results(linkOf(POSTERIOR))).draws, "a"));
});

test("the draws depend on the seed, and not on batches or on what is watched", async () => {
  const link = linkOf(withBlock("real y = gamma_rng(2, 1);"));
  const whole = columnOf((await results(link)).draws, "y");
  const inPieces = await withRun(link, async (run) => {
    while (run.remaining > 0) {
      await run.advance(37);
      await run.cloud([0, 1], 8);
    }
    return columnOf(run.draws(), "y");
  });
  expect(inPieces).toEqual(whole);
  expect(new Set(whole).size).toBeGreaterThan(0.99 * whole.length);
  expect(columnOf((await results(`${link}&seed=5`)).draws, "y")[0]).not.toBe(whole[0]);
});

test("odd columns are remarked on, and spoil neither the others nor the verdict", async () => {
  const { summary } = await results(
    linkOf(
      withBlock(`real unset; real infinite = negative_infinity(); real root = sqrt(a); real fixed = 2;
        int rare = bernoulli_rng(0.0002); int far = a > 3.3; real wild = cauchy_rng(a, 1); real y = 2 * a;`),
    ),
  );
  const p = byName(summary);
  for (const name of ["unset", "infinite", "root"]) expect(p[name]).toMatchObject({ mean: null, q50: null });
  expect(p.fixed).toMatchObject({ mean: 2, sd: 0, ess: null });
  expect(p.wild).toMatchObject({ sd: null, mcse: null, q50: expect.closeTo(0, 0) });
  expectMoments(p.y, 0, 2);
  expect(summary.warnings.map(({ code }) => code)).toEqual(["generated-non-finite", "generated-heavy-tails"]);
  expect(summary.verdict).toBe("ok");
});

test.each([
  ["an index out of range", "vector[2] v = [1, 2]'; if (a > 1) v[1000000 * poisson_rng(50)] = 7;"],
  ["an invalid argument", "real y = normal_rng(0, 1 - a);"],
  ["a broken constraint", "real<upper=1> y = a;"],
  ["a reject", 'if (a > 1) reject("far");'],
])("%s makes the generated quantities of its draw NaN", async (_, block) => {
  const { summary, draws } = await results(linkOf(withBlock(`real copy = a; ${block}`)));
  expect(columnOf(draws, "copy")).toEqual(columnOf(draws, "a").map((a) => (a > 1 ? NaN : a)));
  expectMoments(byName(summary).a, 0, 1);
});

describe.runIf(ENGINE === "cpu")("what cannot be reported", () => {
  test("is left out with all that depends on it, and the notice names the cause", () => {
    const source = withBlock(`real kept = a;\nreal lost; lost = no_such(a); real later = lost + 1;
      vector[2000000] long = rep_vector(a, 2000000); real last = kept;`);
    const { generated } = compileStan(source);
    expect(generated.names).toEqual(["kept", "last"]);
    expect(generated.notices(source)).toEqual([
      expect.stringMatching(/lost, later are skipped.*line 4.*no_such/),
      expect.stringMatching(/long is not reported.*2,000,000/),
    ]);
    expect(generated.cost.work).toBeLessThan(100);
  });

  test("includes an index that is always out of range", () => {
    const source = withBlock("vector[2] v; for (i in 1:3) v[i] = a;");
    expect(compileStan(source).generated.notices(source)).toEqual([expect.stringMatching(/Index 3/)]);
  });
});

test.runIf(ENGINE === "cpu")("random transformed data are the same for every seed", async () => {
  const model = `transformed data { int n = 50 + poisson_rng(3); vector[n] y; for (i in 1:n) y[i] = normal_rng(3, 1); }
    parameters { real a; } model { y ~ normal(a, 1); } generated quantities { real centre = mean(y); real spread = sd(y); }`;
  const one = byName((await results(linkOf(model))).summary);
  const other = byName((await results(linkOf(`${model} `, "&seed=9"))).summary);
  expect(other.centre.mean).toBe(one.centre.mean);
  expect(Math.abs(one.spread.mean - 1)).toBeLessThan(SIGMAS * 0.1);
  expect(Math.abs(one.a.mean - one.centre.mean)).toBeLessThan(SIGMAS * one.a.mcse);
});

test("a program with no parameters simulates", async () => {
  const { summary } = await results(linkOf("generated quantities { int heads = binomial_rng(10, 0.5); }"));
  expect(summary.parameters.map(({ name }) => name)).toEqual(["heads"]);
  expectMoments(summary.parameters[0], 5, Math.sqrt(2.5));
  expect(summary.verdict).toBe("ok");
  await expect(async () => results(linkOf("generated quantities { real y = no_such(1); }"))).rejects.toThrow(
    /no parameters.*no_such/,
  );
});

test("a loop may run until a random draw ends it", async () => {
  const model = `functions { real tail_rng(real low) { real y = std_normal_rng(); while (y < low) y = std_normal_rng(); return y; } }
    generated quantities { real y = tail_rng(0); int tries = 1; while (!bernoulli_rng(0.01)) tries += 1; }`;
  const p = byName((await results(linkOf(model))).summary);
  expectMoments(p.y, Math.sqrt(2 / Math.PI), Math.sqrt(1 - 2 / Math.PI));
  expect(Math.abs(p.tries.mean - 100)).toBeLessThan(SIGMAS * p.tries.mcse);
});

test.runIf(ENGINE === "cpu")("many variates fit in the allowance for transformed data", () => {
  const source = `transformed data { array[50000] int y = neg_binomial_2_rng(rep_vector(30, 50000), 2); } ${POSTERIOR}`;
  expect(compileStan(source).names).toEqual(["a"]);
});

test.runIf(ENGINE === "cpu")("charts pass over undefined draws", async () => {
  const link = linkOf(withBlock("real unset; real root = sqrt(a); real fixed = 1;"));
  const kinds = ["trace", "corner", "autocorrelation", "ranks", "error"];
  const { corner, error } = await finished(link, (run) => chartsOf(run, kinds, [1, 2]));
  expect(
    [...corner.flatMap(({ interval }) => interval), ...error.errors].filter((x) => !Number.isFinite(x)),
  ).toEqual([]);
});

test("a random column does not hide a walker that never moves", () => {
  const values = [
    [1, 0.1, 2, 0.2],
    [1, 0.3, 3, 0.4],
  ];
  expect(countFrozen({ names: ["a", "y"], ensembles: 1, walkers: 2, values }, 1)).toBe(1);
});
