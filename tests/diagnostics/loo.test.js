import { sum } from "d3-array";
import { expect, test } from "vitest";
import { errorOfSum } from "../../src/diagnostics/loo.ts";
import { leaveOut } from "../../src/diagnostics/psis.ts";
import { compare, diagnose, sample } from "../../src/index.ts";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { csv } from "../../src/io/csv.ts";
import { written } from "../../src/io/writer.ts";
import { looText } from "../../src/present/summary-table.ts";
import { codesOf } from "../support/chains.js";
import { exactLoo, meanDraws, Y } from "../support/log-lik.js";
import { LONG } from "../support/tier.js";

const near = (x, digits) => expect.closeTo(x, digits);
const bytesOf = (draws) => Buffer.concat(written(csv, draws, "#target=stan", 1));
const fromFile = (draws) => diagnoseFiles([{ name: "a.csv", bytes: bytesOf(draws) }]);
const short = (y = Y) => meanDraws(y, 1, { steps: 100 });
const reasonOf = ({ loo, warnings }) =>
  loo ?? warnings.find(({ code }) => code === "loo-unavailable").message;

/** These follow from the pointwise values of ArviZ 1.3's `loo`, given the same draws and relative efficiencies. */
const ARVIZ = [
  {
    sd: 1,
    elpd: -12.027986549825524,
    se: 1.618382,
    p: 1.0037413016054266,
    paretoK: [0.349139, 0.22816, 0.149089, 0.267296, 0.238218, 0.306305, 0.297039, 0.153088],
    codes: [],
  },
  {
    sd: 0.25,
    elpd: -62.80740115326283,
    se: 25.875338,
    p: 15.142518699325876,
    paretoK: [1.001748, 0.13887, 0.336479, 0.490414, 0.871235, 0.262211, 0.657306, 0.460051],
    codes: ["loo-unreliable"],
  },
];

test.each(ARVIZ)("LOO is ArviZ's, with an sd of $sd", ({ sd, elpd, se, p, paretoK, codes }) => {
  const diagnosis = diagnose(meanDraws(Y, sd, { correlation: 0.7 }));
  expect(diagnosis.loo).toEqual({
    elpd: near(elpd, 8),
    se: near(se, 5),
    p: near(p, 8),
    paretoK: paretoK.map((k) => near(k, 5)),
  });
  expect(codesOf(diagnosis).filter((code) => code.startsWith("loo"))).toEqual(codes);
  expect(looText(diagnosis).includes("Pareto k is too high")).toBe(codes.length > 0);
});

const model = `data { int N; vector[N] y; } parameters { real mu; } model { y ~ normal(mu, 1); }
  generated quantities { vector[N] log_lik; for (n in 1:N) log_lik[n] = normal_lpdf(y[n] | mu, 1); }`;

test("a run that ends at its goal matches the closed form", async () => {
  const run = await sample({
    link: "engine=cpu&sampler=side&walkers=8&ess=3000",
    model,
    data: { N: 8, y: Y },
  });
  const { loo, parameters, steps, verdict } = run.summary;
  expect([verdict, steps > 500]).toEqual(["ok", true]);
  // To first order, the error is that of the mean of the summed ratios, whose sd is under 1.5 for these data.
  const tolerance = (4 * 1.5) / Math.sqrt(parameters[0].ess);
  expect(Math.abs(loo.elpd - sum(exactLoo(Y, 1)))).toBeLessThan(tolerance);
  expect(Math.abs(loo.se - errorOfSum(exactLoo(Y, 1)))).toBeLessThan(tolerance);
  expect(diagnose(run.draws).loo).toEqual(loo);
  expect((await compare([run, run.draws])).runs[1]).toMatchObject({ ...loo, elpdDiff: 0, seDiff: 0 });
});

test.runIf(LONG)("a log_lik that is stored in part gives no estimate", async () => {
  const data = { N: 17000, y: Array(17000).fill(0) };
  const link = "engine=cpu&sampler=side&walkers=4&ensembles=2&warmup=10&steps=16";
  const { summary, draws } = await sample({ link, model, data });
  expect(reasonOf(summary)).toMatch(/too many values to store/);
  expect(reasonOf(diagnose(draws))).toMatch(/too many values to store/);
});

test("what cannot be estimated is null, and a remark says why", () => {
  const broken = short();
  broken.values[7][3] = -Infinity;
  for (const judge of [diagnose, fromFile])
    expect(reasonOf(judge(broken))).toMatch(/log_lik\[3\] are NaN or infinite/);
  const renamed = (...names) => ({ ...short([0, 1]), names });
  expect(reasonOf(diagnose(renamed("mu", "log_lik[1]", "log_lik[3]")))).toMatch(/missing/);
  expect(reasonOf(diagnose(renamed("mu", "log_lik", "b")))).toMatch(/one number/);
  expect(reasonOf(diagnose(meanDraws(Y, 1, { steps: 20 })))).toMatch(/100 draws/);
  const plain = diagnose(renamed("mu", "a", "log_likeness"));
  expect([plain.loo, codesOf(plain).join()]).toEqual([null, expect.not.stringContaining("loo")]);

  const partial = { ...short(), omitted: ["log_lik[9]"] };
  expect(reasonOf(diagnose(partial))).toMatch(/too many values/);
  expect(fromFile(partial).parameters).toMatchObject([{ name: "mu", mean: near(0.24, 1) }]);
});

test("a constant likelihood is exact, and ratios that cannot be fitted are not trusted", () => {
  const constant = new Float64Array(1000).fill(-2);
  expect(leaveOut(constant, 1)).toEqual({
    elpd: near(-2, 12),
    lpd: near(-2, 12),
    paretoK: NaN,
    reliable: true,
  });
  expect(leaveOut(constant.with(0, -900), 1).reliable).toBe(false);
});

test("a comparison pairs points by index, and has the closed form's difference and error", async () => {
  const wide = meanDraws(Y.toReversed(), 2);
  wide.names = ["mu", ...wide.names.slice(1).toReversed()];
  const { runs, warnings, points } = await compare({ wide: bytesOf(wide), right: meanDraws(Y, 1) });
  const differences = exactLoo(Y, 2).map((elpd, i) => elpd - exactLoo(Y, 1)[i]);
  expect([points, warnings, runs.map(({ name }) => name)]).toEqual([8, [], ["right", "wide"]]);
  const tolerance = (4 * 1.5) / Math.sqrt(4000);
  expect(Math.abs(runs[1].elpdDiff - sum(differences))).toBeLessThan(tolerance);
  expect(Math.abs(runs[1].seDiff - errorOfSum(differences))).toBeLessThan(tolerance);
});

test("a comparison refuses what it cannot pair, and names a run that cannot be trusted", async () => {
  await expect(compare([short(), short(Y.slice(1))])).rejects.toThrow(/run 1 has 8 points.*run 2 has 7/);
  await expect(compare([short(), { ...short([0]), names: ["a", "b"] }])).rejects.toThrow(
    /run 2 has no log_lik/,
  );
  await expect(compare([short()])).rejects.toThrow(/at least two/);
  await expect(compare([short(), null])).rejects.toThrow(/run 2 is not a run/);
  const slow = meanDraws(Y, 1, { steps: 100, correlation: 0.99 });
  const { runs, warnings } = await compare({ slow, other: short() });
  expect(runs.find(({ name }) => name === "slow").reliable).toBe(false);
  expect(warnings).toContainEqual(
    expect.objectContaining({ code: "run-not-ok", message: expect.stringMatching(/^slow: /) }),
  );
});
