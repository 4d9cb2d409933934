/** Tables of draws as other programs write them, and files that are too large to hold. */
import { describe, expect, test } from "vitest";
import { diagnoseFiles } from "../../src/io/chains.ts";
import { csv, posteriorCsv } from "../../src/io/csv.ts";
import { npz } from "../../src/io/npz.ts";
import { written } from "../../src/io/writer.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { codesOf, drawsOf, fourChains } from "../support/chains.js";
import { range } from "../support/statistics.js";

const random = hostRandom(9);
const DRAWS = range(160, (k) => ({
  k,
  c: Math.floor(k / 40),
  t: k % 40,
  a: random.normal(),
  b: random.normal(),
}));
const meanOf = (key) => expect.closeTo(DRAWS.reduce((sum, draw) => sum + draw[key], 0) / DRAWS.length, 12);
const judge = (content, options) => diagnoseFiles([{ name: "f", bytes: Buffer.from(content) }], options);
const tableOf = (header, lineOf) => [header, ...DRAWS.flatMap(lineOf)].join("\n");

test.each([
  [
    "chain__,iter__,draw__,lp__,draw,chain",
    ({ k, c, t, a, b }) => `${c},${t},${k},-1,${a},${b}`,
    ["draw", "chain"],
  ],
  ['"","a","b",".chain",".iteration",".draw"', ({ k, c, t, a, b }) => `"${k}",${a},${b},${c},${t},${k}`],
  ["Unnamed: 0.1,Unnamed: 0,chain,draw,a,b", ({ k, c, t, a, b }) => `${k},${k},${c},${t},${a},${b}`],
  ["chain,draw,step,energy", ({ c, t, a, b }) => `${c},${t},${a},${b}`, ["step", "energy"]],
  ["step,walker,a,b,log_prob", ({ c, t, a, b }) => `${t},${c},${a},${b},${-a * a}`],
  [
    "chain,draw,a,b,diverging,energy,step_size,lp",
    ({ c, t, a, b }) => `${c},${t},${a},${b},False,${b},0.5,${a}`,
  ],
  [
    `chain,draw,"('posterior', 'a')","('posterior', 'b[0]', 'Choate')","('log_likelihood', 'y[0]', 0)"`,
    ({ c, t, a, b }) => `${c},${t},${a},${b},${a}`,
    ["a", "b[0]"],
  ],
  [
    "chain,draw,b_dim_0,a,b",
    ({ c, t, a, b }) => `${c},${t},0,${a},${b}\n${c},${t},0,${a},${b}`,
    ["a", "b[0]"],
  ],
  ["Iteration,Chain,Parameter,value", ({ c, t, a, b }) => [`${t},${c},a,${a}`, `${t},${c},b,${b}`]],
  [
    "i,.chain,.iteration,.draw,.variable,.value",
    ({ k, c, t, a, b }) => [`NA,${c},${t},${k},a,${a}`, `2,${c},${t},${k},b,${b}`],
    ["a", "b[2]"],
  ],
  [
    "chain,draw,a,b,tune",
    ({ c, t, a, b }) => [...(t === 0 ? [`${c},0,99,99,True`] : []), `${c},${t},${a},${b},False`],
  ],
])("%s", (header, lineOf, names = ["a", "b"]) => {
  const diagnosis = judge(tableOf(header, lineOf));
  expect(diagnosis.parameters).toMatchObject([
    { name: names[0], mean: meanOf("a") },
    { name: names[1], mean: meanOf("b") },
  ]);
  expect(codesOf(diagnosis)).not.toContain("one-chain");
});

test("CmdStan's files may be joined, each with its thinned warm-up and a count called draw", () => {
  const part = (c) => [
    "# num_warmup = 5\n# thin = 2\n# save_warmup = 1\nlp__,a,draw",
    ...range(3, () => "-9,99,0"),
    ...DRAWS.filter((draw) => draw.c === c).map(({ a, b }) => `-1,${a},${Number(b > 0)}`),
  ];
  const diagnosis = judge(range(4, part).flat().join("\n"));
  expect(diagnosis.parameters).toMatchObject([{ mean: meanOf("a") }, { name: "draw" }]);
  expect(codesOf(diagnosis)).not.toContain("one-chain");
  expect(diagnosis.warnings.at(-1).message).toMatch(/12 rows before the draws/);
});

test.each([
  [
    tableOf(".chain,.draw,.variable,.value", ({ c, t, a }) => `${c},${t},${t ? "a" : "b"},${a}`),
    /draw 0 has no row for "a"/,
  ],
  [`${range(100_100, (j) => `p${j}`)}\n1`, /100,100 columns, past the limit/],
])("what cannot be judged is refused by its cause (%#)", (text, message) =>
  expect(() => judge(text)).toThrow(message),
);

test.each([
  ["CSV", csv],
  ["CSV for posterior", posteriorCsv],
  ["NPZ", npz],
])("our %s gives back parameters that are named as labels are", (_, format) => {
  const names = ["chain", "draw", "iteration", "ensemble"];
  const chains = fourChains(30, () => names.map(() => Math.round(9 * random.normal())));
  const [apart, together] = [{}, { ensembles: 2, walkers: 2, interacting: true }].map(
    (shape) =>
      judge(Buffer.concat(written(format, drawsOf(chains, { names, ...shape }), "#seed=1", 1))).parameters,
  );
  const means = names.map((name, j) => ({
    name,
    mean: expect.closeTo(
      chains.flat().reduce((sum, row) => sum + row[j] / 120, 0),
      9,
    ),
  }));
  expect(apart).toMatchObject(means);
  expect(together).toMatchObject(means);
  expect(together[0].rhat).not.toBe(apart[0].rhat);
});

describe("past the memory's budget", () => {
  const STEPS = 6000;
  const budget = { values: Infinity, draws: 3500, steps: Infinity };
  /** An AR(1) series with this coefficient has τ = 3. */
  const chains = range(4, () => {
    let x = random.normal();
    return range(STEPS, () => (x = 0.5 * x + Math.sqrt(0.75) * random.normal()));
  });
  const byChain = chains.flatMap((chain, c) => chain.map((x, t) => `${c},${t},${x}`));
  const byStep = range(4 * STEPS, (k) => byChain[(k % 4) * STEPS + (k >> 2)]);
  const judged = (lines) => judge(["chain,draw,x", ...lines].join("\n"), { budget });

  test("the moments and the ESS are still those of every draw, in either order of rows", () => {
    const [whole] = judge(["chain,draw,x", ...byChain].join("\n")).parameters;
    for (const diagnosis of [byChain, byStep].map(judged)) {
      const [{ mean, sd, mcse, ess }] = diagnosis.parameters;
      expect([diagnosis.verdict, codesOf(diagnosis)]).toEqual(["ok", ["thinned"]]);
      expect([mean, sd]).toEqual([expect.closeTo(whole.mean, 12), expect.closeTo(whole.sd, 12)]);
      // An ESS from some 12,000 batches has a relative error of about 5%.
      expect(Math.abs(ess / ((4 * STEPS) / 3) - 1)).toBeLessThan(0.2);
      expect(Math.abs(mcse / Math.sqrt(3 / (4 * STEPS)) - 1)).toBeLessThan(0.1);
    }
  });

  test("a chain that ends elsewhere still shows, and rows out of order are refused", () => {
    const moved = range(2000, (t) => `3,${STEPS + t},${4 + random.normal()}`);
    expect(judged([...byChain, ...moved]).verdict).not.toBe("ok");
    expect(() => judged(byChain.toReversed())).toThrow(/out of order/);
  });
});
