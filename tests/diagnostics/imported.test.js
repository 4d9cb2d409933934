/** Draws from elsewhere: what they may hide, and what must not be held against them. */
import { describe, expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { mean } from "../../src/numerics/arrays.ts";
import { codesOf, fourChains, judgeChains, judgeFiles } from "../support/chains.js";
import { range } from "../support/statistics.js";

const random = hostRandom(5);
const normal = () => random.normal();
const noise = (steps) => range(steps, normal);

describe("copies", () => {
  const [a, b, c] = range(3, () => noise(600));

  test.each(
    Object.entries({
      "one chain twice": [a, b, c, b],
      "a part of one, at another offset": [a, b, c, [...noise(400), ...a.slice(50, 250)]],
      "a chain that repeats itself": [a, b, c, Array(2).fill(noise(300)).flat()],
    }),
  )("%s", (_, chains) => {
    expect(judgeChains(chains).warnings[0]).toMatchObject({
      code: "copied-chains",
      message: expect.stringMatching(/chain 4/),
    });
  });

  test("binary chains, and chains with a common start, are not copies", () => {
    expect(codesOf(judgeChains(fourChains(5000, () => Number(normal() > 0))))).toEqual([]);
    expect(codesOf(judgeChains(fourChains(1000, (_, t) => (t < 3 ? 0 : normal()))))).toEqual([]);
  });
});

test("sorted draws are no Markov chain, even if sorted by density", () => {
  const byValue = range(4, () => noise(300).sort((x, y) => x - y));
  expect(codesOf(judgeChains(byValue))[0]).toBe("not-markov");
  const byDensity = range(4, () =>
    noise(300)
      .sort((x, y) => x * x - y * y)
      .map((x) => [(-x * x) / 2, x]),
  );
  expect(judgeFiles("lp__,x", byDensity).warnings[0].message).toMatch(/log density moves only one way/);
});

test.each([
  ["# method = pathfinder\nlp__,other__,x", /Pathfinder/],
  ["# method = laplace\nlp__,other__,x", /Laplace/],
  ["# method = optimize\nlp__,other__,x", /optimiser/],
  ["lp__,log_g__,x", /variational/],
])("%j is no Markov chain", (top, message) => {
  const { verdict, warnings } = judgeFiles(
    top,
    fourChains(300, () => [0, 0, normal()]),
  );
  expect([verdict, warnings[0].message]).toEqual(["bad", expect.stringMatching(message)]);
});

test("a column that is stuck at different values is named", () => {
  const { verdict, warnings } = judgeChains(fourChains(500, (c) => [normal(), 7, c === 2 ? 0.25 : 0.5]));
  expect([verdict, warnings[0].message]).toEqual(["bad", expect.stringMatching(/changes x3,/)]);
});

test("chains may agree in every parameter and differ in density", () => {
  const chains = fourChains(500, normal);
  const judged = (gap) =>
    judgeChains(chains, { logDensity: range(500, () => range(4, (c) => normal() - (c < 2 ? gap : 0))) });
  expect(judged(0).verdict).toBe("ok");
  expect(judged(4).warnings[0].message).toMatch(/disagree about the log density/);
});

test("CmdStan's energies and depths are judged against its own limit", () => {
  const judged = (limit, memory) => {
    let energy = 0;
    const rows = fourChains(500, () => [normal(), 7, (energy = memory * energy + normal()), normal()]);
    return codesOf(judgeFiles(`# max_depth = ${limit}\nlp__,treedepth__,energy__,x`, rows));
  };
  expect(judged(10, 0)).toEqual([]);
  expect(judged(7, 0)).toEqual(["tree-depth"]);
  expect(judged(12, 0.97)).toEqual(["low-bfmi"]);
});

describe("chains of unequal length", () => {
  const lengths = [40, 3000, 900, 2000];

  test("every draw counts, in the estimates and in the effective size", () => {
    const chains = lengths.map(noise);
    const { parameters, verdict } = judgeFiles("x", chains);
    expect(verdict).toBe("ok");
    expect(parameters[0].mean).toBeCloseTo(mean(chains.flat()), 12);
    expect(Math.abs(parameters[0].ess / 5940 - 1)).toBeLessThan(0.15);
  });

  test("a late jump shows, and so does a short chain that is elsewhere", () => {
    const moved = (chain, from) =>
      lengths.map((n, c) => range(n, (t) => normal() + (c === chain && t >= from ? 6 : 0)));
    expect(judgeFiles("x", moved(1, 2500)).verdict).not.toBe("ok");
    expect(judgeFiles("x", moved(0, 0)).verdict).not.toBe("ok");
  });

  test("stubs do not make one long chain into several", () => {
    expect(judgeFiles("x", [3000, 12, 10].map(noise)).verdict).toBe("unsure");
    expect(codesOf(judgeFiles("x", [3000, 2, 3].map(noise)))).toContain("one-chain");
  });

  test("ensembles may differ in length too", () => {
    const files = [400, 1500, 900].map((steps) =>
      range(4 * steps, (k) => [k % 4, Math.floor(k / 4), normal(), 1]),
    );
    const { parameters, verdict } = judgeFiles("chain,draw,x,ensemble", files);
    expect(verdict).toBe("ok");
    expect(Math.abs(parameters[0].ess / 11_200 - 1)).toBeLessThan(0.2);
  });
});

describe("floating point", () => {
  /** Each chain rounds in its own way, which R-hat would see. */
  const ulps = (c) => c + Math.round(normal() / 2);

  test.each([
    ["float64", (c) => 3 + ulps(c) * 2 ** -51, Float64Array],
    ["float32", (c) => 3 + ulps(c) * 2 ** -22, Float32Array],
    ["float32 from a file", (c) => Number((3 + ulps(c) * 2 ** -22).toPrecision(9)), Float64Array],
    ["a sum to zero", (c) => Number((ulps(c) * 2 ** -54).toPrecision(6)), Float64Array],
  ])("a constant up to rounding is not judged: %s", (_, constant, Values) => {
    const { verdict, parameters } = judgeChains(
      fourChains(500, (c) => [normal(), constant(c)]),
      { Values },
    );
    expect([verdict, parameters[1].rhat]).toEqual(["ok", null]);
  });

  test.each([
    ["1e9 ± 1e-3", (x) => 1e9 + 1e-3 * x],
    ["a date to one decimal", (x) => Number((2_459_000 + 0.2 * x).toFixed(1))],
    ["a large count", (x) => 12_000_000 + Math.round(x)],
    ["tiny units", (x) => 1e-30 * x],
  ])("a real parameter is judged: %s", (_, value) => {
    expect(judgeChains(fourChains(500, () => value(normal()))).verdict).toBe("ok");
    expect(judgeChains(fourChains(500, (c) => value(normal() + c))).verdict).toBe("bad");
  });

  test.each([1e-300, 1e-200, 1e-30, 1e30, 1e200, 1e307])("units of %d change nothing", (unit) => {
    const chains = fourChains(400, () => 4 + normal());
    const [plain] = judgeChains(chains).parameters;
    const [scaled] = judgeChains(chains.map((chain) => chain.map((x) => x * unit))).parameters;
    for (const key of ["mean", "sd", "mcse", "q95"]) expect(scaled[key] / unit).toBeCloseTo(plain[key], 8);
    for (const key of ["ess", "tau", "paretoK"]) expect(scaled[key]).toBeCloseTo(plain[key], 5);
    expect(scaled.rhat).toBeCloseTo(plain.rhat, 3);
  });
});
