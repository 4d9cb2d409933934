import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { GRAMMARS, generated } from "../../scripts/grammar.js";
import { sample } from "../../src/index.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { ModelError } from "../../src/models/error.ts";
import { EXAMPLES } from "../../src/models/examples.ts";
import { compileFormula, compileStan } from "../../src/models/index.ts";
import { FUNCTION_NAMES } from "../../src/models/library/functions.ts";
import { DISTRIBUTIONS } from "../../src/models/library/distributions.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { formulaLink, logDensityOf, stanLink, thrownBy } from "../support/models.js";
import { range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const inModel = (statements) => `parameters {\n  vector[2] v; real a;\n}\nmodel {\n  ${statements}\n}`;

test.each(GRAMMARS)("the %s parser is that of its grammar", async (name) => {
  const { path, text } = await generated(name);
  expect(readFileSync(path, "utf8")).toBe(text);
});

test("the manual names every function and distribution", () => {
  const manual = readFileSync("docs/models.md", "utf8");
  expect(
    [...FUNCTION_NAMES, ...DISTRIBUTIONS.keys()].filter((name) => !manual.includes(`\`${name}\``)),
  ).toEqual([]);
});

test.each([
  ["a ~ normal(0, 1)\n  v ~ normal(0, 1);", /^Line 5.*semicolon is missing/],
  ["a ~ normal(0, 1;", /^Line 5, column 13: This \( is never closed/],
  ["a ~ normal(0, );", /^Line 5.*value is missing/],
  ["a ~ nromal(0, 1);", /^Line 5, column 7: .*nromal.*Did you mean normal/],
  ["a ~ normal(0);", /^Line 5.*takes 2 arguments/],
  ["a ~ laplace_marginal(3, 1, 1);", /^Line 5.*laplace_marginal is not supported. Add/],
  ["target += wiener_lccdf_unnorm(a, 0, 1);", /wiener_lccdf_unnorm is not supported. The manual/],
  ["target += normal_cdf_log(a, 0, 1);", /normal_cdf_log is not supported. The manual/],
  ["target += eigenvectors(a);", /eigenvectors is not supported. The manual/],
  ["target += fft(a);", /^Line 5.*fft is not supported/],
  ["target += normal_rng(0, 1);", /^Line 5.*normal_rng.*random/],
  ["target += poisson_lpdf(1 | a);", /Did you mean poisson_lpmf/],
  ["real b;\n  b <- 1;", /^Line 6.*<- is not supported/],
  ["target += A;", /A is not declared. Did you mean a/],
  ["a = 1;", /^Line 5.*parameters block/],
  ["real a;", /already declared/],
  ["real<lower=0> b;", /local variable cannot be constrained/],
  ["a ~ poisson(1);", /must be an int/],
  ["target += v * v;", /not a matrix product/],
  ["real b = v;", /vector\[2\] cannot be assigned/],
  ["v ~ normal([1, 2, 3]', 1);", /^Line 5.*2 where the other has 3/],
  ["target += v[3];", /^Line 5, column 13: Index 3 is out of range for v/],
  ["for (i in 1:2)\n  if (a > 100) target += v[i + 1];", /^Line 6.*Index 3 is out of range/],
  ["for (i in 0:1) target += 1 / i;", /divides an int by zero/],
  ["/* open", /comment is never closed/],
])("in a model block, %j is refused with its place", (statements, message) =>
  expect(() => compileStan(inModel(statements))).toThrow(message),
);

test.each([
  ["parameters { int k; }", /type int is not supported/],
  ["parameters { cholesky_factor_cov[2, 3] L; }", /more columns than rows/],
  ["parameters { real a; vector[a > 0] v; }", /size of v cannot depend on a parameter/],
  ["model {} parameters { real a; }", /out of place/],
  ["paramters { real a; }", /Did you mean parameters/],
  ["", /no parameters/],
  ["transformed data { real<lower=0> c = -1; } parameters { real a; }", /c must be at least its lower bound/],
])("%j is refused", (code, message) => expect(() => compileStan(code)).toThrow(message));

test("what the transformed data print becomes a notice, which is cut short", () => {
  const printed = (statements) =>
    compileStan(`transformed data { ${statements} } parameters { real a; }`).notices;
  expect(printed('for (k in 1:2) print("k = ", k, " ", ({[k / 3.0, 1]}, 2));')).toEqual([
    "The transformed data print: k = 1 ([[0.333333,1]],2) ⏎ k = 2 ([[0.666667,1]],2)",
  ]);
  expect(printed("print(rep_vector(1, 9999));")[0]).toMatch(/^.{400,450}…$/);
});

test("generated quantities are skipped with a notice, whatever they hold", async () => {
  const model = `functions {} parameters { real a; } model { a ~ std_normal(); }
    generated quantities { complex t; while (1) { print("}"); } }`;
  const { summary } = await sample({ model, preset: { steps: 200, warmup: 50 } });
  expect(summary.parameters.map(({ name }) => name)).toEqual(["a"]);
  expect(summary.warnings).toContainEqual({
    code: "skipped",
    severity: "ok",
    message: expect.stringMatching(/line 2/),
  });
});

test.each([
  ["source size", " ".repeat(50_001), /limit is 50,000/],
  ["brackets", inModel(`target += ${"(".repeat(5000)}a${")".repeat(5000)};`), /limit of 40 levels/],
  ["statements", inModel(`${"if (a > 0) ".repeat(3000)};`), /limit of 40 levels/],
  ["a chain of signs", inModel(`target += ${"- ".repeat(9000)}a;`), /limit of 250/],
  ["a chain of sums", inModel(`target += a${"+a".repeat(9000)};`), /limit of 250/],
  ["compiled size", inModel("target += erf(a);".repeat(1000)), /limit of 30,000 statements/],
  ["a loop", inModel("for (i in 1:2000000000) target += a;"), /^Line 5.*limit of 100,000,000 operations/],
  [
    "nested loops",
    inModel("for (i in 1:99999) for (j in 1:i) target += a;"),
    /limit of 100,000,000 operations/,
  ],
  [
    "a loop over data",
    "transformed data { real s = 0; for (i in 1:2000000000) s += 1; }",
    /limit of 100,000,000/,
  ],
  ["a constant", inModel("target += sum(rep_matrix(1, 99999, 99999));"), /limit of 16,777,216 values/],
  ["a local variable", inModel("matrix[99999, 99999] m;"), /limit of 16,777,216 values/],
  ["parameters", "parameters { vector[2000000000] v; }", /limit of 50,000 parameters/],
])("the limit on %s is kept", (_, code, message) => expect(() => compileStan(code)).toThrow(message));

describe("formulas", () => {
  test.each([
    ["-x^2 + 1/2", -8.5],
    ["2^-x ** 2", 2 ** -9],
    ["−ln(x) × π − 1e−1", -Math.log(3) * Math.PI - 0.1],
    ["-2x² + 3(x - 1)(x + 1)", 6],
    ["-|1 - |x - 5|| - 2|x| + √(x + 1)", -5],
    ["e^(-x) + x⁻¹", Math.exp(-3) + 1 / 3],
    ["normal_lpdf(x | 3, 1) + (1 < x < 2 || x == 3 ? 1 : 0)", 1 - Math.log(2 * Math.PI) / 2],
  ])("%s is read as people mean it", (logp, expected) => {
    const model = compileFormula(logp, "x > -1");
    // The bound is -1, or the 0 that a logarithm implies.
    const u = Math.log(logp.includes("ln") ? 3 : 4);
    expect(logDensityOf(model)([u]) - u).toBeCloseTo(expected, 12);
  });

  test("names are sorted, may be any word, and take the bounds that their logarithms imply", () => {
    const { bounds } = compileFormula("x10 + x2 + log(1 - 2θ) + log(θ) + constructor + __proto__", "x2 <= 3");
    expect(bounds).toEqual(["__proto__", "constructor", "x2 < 3", "x10", "0 < θ < 0.5"]);
  });

  test.each([
    ["-x^2/2σ", "", /unclear how much/],
    ["sin x", "", /sin is a function/],
    ["x(1 - x)", "", /write x \* \(/],
    ["-x^2 +", "", /column 6: A value is missing/],
    ["x; alert(1)", "", /column 2/],
    [`${"(0 < ".repeat(35)}x${" < 1)".repeat(35)}`, "", /chain of comparisons/],
    ["3", "", /no parameter/],
    ["-x^2", "y > 0", /^Bounds, column 1: The formula has no y/],
    ["log(x)", "x < -1", /above 0 and below -1/],
  ])("%j with bounds %j is refused", (logp, bounds, message) =>
    expect(() => compileFormula(logp, bounds)).toThrow(message),
  );
});

test("mangled source compiles, or gives an error at a place in it", () => {
  const random = hostRandom(8);
  const pick = (items) => items[Math.floor(random.uniform() * items.length)];
  const tokensOf = (text) => text.match(/\w+|\s+|./g);
  const originals = [
    ...EXAMPLES.map(({ code, data }) => [code.replace(/\/\/.*/g, ""), (text) => compileStan(text, data())]),
    [
      inModel(
        "matrix[2, 2] m = v * v'; for (x in v) target += x > a ? sum(m[, 1:2]) : log_sum_exp({a, 1}); v[{1, 2}] ~ normal(a, 1) T[0, ];",
      ),
      (text) => compileStan(text),
    ],
    ["-(1-x)^2 - 100|y - x²| + ln(1 + e^θ) - (x > 0 ? √x : max(x, y))", (text) => compileFormula(text)],
  ];
  const extras = [..."()[]{};:,'|~<>=-*^?.\"\\#\0😀", "0", "999999999", "1e999", "N", "target", "int", "/*"];
  const outcomes = range(LONG ? 10_000 : 400, () => {
    const [original, compile] = pick(originals);
    const tokens = tokensOf(original);
    const places = range(tokens.length).filter((k) => tokens[k].trim());
    for (let k = pick([1, 1, 2, 4]); k > 0; k--)
      tokens[pick(places)] = pick([pick(tokens), tokens[pick(places)], pick(extras), ""]);
    const text = tokens.join("");
    const error = thrownBy(() => compile(text));
    const placed = error instanceof ModelError && error.span.from >= 0 && error.span.from <= text.length;
    return !error ? "compiled" : placed ? "placed" : `${error.stack}\n${text}`;
  });
  expect([...new Set(outcomes)].sort()).toEqual(["compiled", "placed"]);
});

describe("before sampling", () => {
  const noticesOf = (link) => buildTarget(presetOf(link)).notices.map(({ code }) => code);

  test.each([
    formulaLink("x"),
    formulaLink("exp(x)"),
    formulaLink("x^2 - y^2"),
    formulaLink("-x^2 + 0y"),
    formulaLink("-(x - 2y)^2"),
    formulaLink("-log(1 + |x|)"),
    formulaLink("-log(x) - x"),
    stanLink("parameters { real<lower=0> s; } model { 1 ~ normal(0, s); }"),
    stanLink("parameters { real b; } model { {0, 1} ~ bernoulli_logit(b * [-1, 1]'); }"),
  ])("%s is found improper", (link) => expect(noticesOf(link)).toEqual(["improper"]));

  test.each([
    formulaLink("-log(1 + x^2)"),
    formulaLink("-x^4 - (x - y)^4"),
    formulaLink("-(x / 1e9)^2 - 1e6(x - y)^2 / 1e18"),
    stanLink(
      "parameters { real<lower=0> s; real x; } model { s ~ gamma(0.001, 0.001); x ~ uniform(1000, 1001); }",
    ),
    stanLink("parameters { real v; vector[9] x; } model { v ~ normal(0, 3); x ~ normal(0, exp(v / 2)); }"),
  ])("%s is not", (link) => expect(noticesOf(link)).not.toContain("improper"));

  test("an improper density is judged bad", async () => {
    const { summary } = await sample(`${formulaLink("-log(x) - x")}&steps=300&walkers=8`);
    expect(summary.verdict).toBe("bad");
    expect(summary.warnings[0].code).toBe("improper");
  });

  test.each([
    [
      "a ~ normal(0, 1);\n  1 ~ normal(0, -square(a));",
      /^Line 6.*sigma of normal must be positive.*No start/,
    ],
    ["v ~ normal(a, 1);\n  target += acos(a - a + 1);", /^Line 6.*gradient of this term is not finite/],
    ["real b;\n  v ~ normal(a, 1);\n  a ~ normal(b, 1);", /^Line 7.*not been given a value/],
  ])("%j is explained", (statements, message) =>
    expect(() => noticesOf(stanLink(inModel(statements)))).toThrow(message),
  );

  test("walkers start in each mode, in proportion to its mass", () => {
    const { start } = buildTarget(presetOf(formulaLink("log(exp(-(x - 9)^2) + 3exp(-(x + 9)^2))")));
    const random = hostRandom(1);
    const right = range(2000, () => start.centre(0) + start.offset(random)[0]).filter((x) => x > 0);
    expect(Math.abs(right.length / 2000 - 0.25)).toBeLessThan(4.7 * Math.sqrt(3 / 16 / 2000));
  });
});
