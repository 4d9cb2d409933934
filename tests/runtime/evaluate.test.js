import { expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { evaluate } from "../../src/index.ts";
import { readPoints } from "../../src/io/points.ts";
import { hostFunction, hostRandom } from "../../src/kernel/index.ts";
import { compileStan } from "../../src/models/index.ts";
import { Unconstrainer } from "../../src/runtime/unconstrain.ts";
import { differences, relativeGap, stanLink } from "../support/models.js";
import { largestGap } from "../support/statistics.js";

const SCALE = "parameters { vector[2] b; real<lower=0> s; } model { b ~ normal(0, 1); s ~ exponential(3); }";

test("a program is evaluated on its natural scale, with the Jacobian and the gradient that samplers see", async () => {
  const [one, other] = await evaluate({ model: SCALE, at: [{ b: [1, -2], s: 2 }, [0, 0, 1e-30]] });
  expect(one.logDensity - other.logDensity).toBeCloseTo(-2.5 - 6 + Math.log(2e30), 11);
  expect(largestGap(one.gradient, [-1, 2, -5])).toBeLessThan(1e-12);
  expect(one.prediction).toBeNull();
});

test("no start is needed, and a density of zero is an answer", async () => {
  const model =
    'parameters { real a; } model { if (abs(a - 777.5) * 2 > 1e-9 || a < 777.5) reject("no"); target += a; }';
  expect(await evaluate({ model, at: [[777.5], [0]] })).toEqual([
    { logDensity: 777.5, gradient: [1], prediction: null },
    { logDensity: -Infinity, gradient: null, prediction: null },
  ]);
});

test.each([
  "real a; real<lower=a, upper=a + 2> b; vector<offset=a, multiplier=exp(b)>[3] c; real<upper=0> d;",
  "array[2] simplex[4] a; ordered[3] b; positive_ordered[3] c;",
  "cholesky_factor_corr[3] a; corr_matrix[3] b; cov_matrix[3] c; cholesky_factor_cov[3, 2] d;",
  "array[2] sum_to_zero_vector[4] a; sum_to_zero_matrix[3, 4] b; column_stochastic_matrix[3, 2] c;",
])("the coordinates of %s are recovered", (declarations) => {
  const { coordinates, names, report } = compileStan(`parameters { ${declarations} } model {}`);
  const x = coordinates.map(hostRandom(3).normal);
  const values = hostFunction(x.length, names.length, report)(x);
  const unconstrainer = new Unconstrainer(coordinates, { names, write: report });
  const from = (round) =>
    unconstrainer.coordinatesOf(new Map(names.map((name, j) => [name, round(values[j])])), "");
  expect(
    largestGap(
      from((value) => value),
      x,
    ),
  ).toBeLessThan(1e-11);
  expect(
    largestGap(
      from((value) => Number(value.toPrecision(6))),
      x,
    ),
  ).toBeLessThan(1e-3);
});

test("an inverse problem gives the readings that its density is made of", async () => {
  const link = "target=ode-coefficient";
  const { names, display } = buildTarget(presetOf(link));
  const x = names.map((_, i) => Math.sin(i) / 3);
  const [{ logDensity, gradient, prediction }] = await evaluate({ link, at: [x] });
  const { y, noise } = display.curves.find(({ data }) => data?.noise).data;
  const squares = [...prediction.map((value, k) => (value - y[k]) / noise[k]), ...x].map((r) => r * r);
  expect(logDensity / squares.reduce((a, b) => a + b)).toBeCloseTo(-0.5, 10);
  expect(gradient).toHaveLength(x.length);
});

test("a formula and a function are evaluated alike", async () => {
  const f = ([x, y]) => -(x ** 4) - x * y;
  const at = [{ x: 1, y: 3 }];
  const [formula] = await evaluate({ preset: { target: "formula", "target.logp": "-x^4 - x*y" }, at });
  expect(formula.logDensity).toBeCloseTo(-4, 12);
  expect(relativeGap(formula.gradient, differences(f, [1, 3]))).toBeLessThan(1e-9);
  expect(await evaluate({ target: { names: ["x", "y"], logDensity: f }, at })).toEqual([
    { logDensity: -4, gradient: null, prediction: null },
  ]);
});

test.each([
  [{ model: SCALE, at: [{ b: [1, 2] }] }, /Point 1: s is missing/],
  [{ model: SCALE, at: [[1, 2, 0]] }, /Point 1: s = 0 is not strictly inside/],
  [{ model: SCALE, at: [[1, "2", 1]] }, /b\[2\] must be a finite number/],
  [{ model: SCALE, at: [1, 2, 3] }, /array of points/],
  [{ model: "parameters { real<lower=0, upper=1> p; } model {}", at: [[1]] }, /p = 1 is not/],
  [{ model: "parameters { simplex[3] p; } model {}", at: [[0.2, 0.2, 0.2]] }, /p is not/],
  [{ model: "parameters { ordered[2] c; } model {}", at: [[2, 1]] }, /c is not/],
  [{ model: "parameters { ordered[2] c; } model {}", at: [[1, 1]] }, /c is not/],
  [{ link: "target=ring", points: [] }, /no option points/],
])("bad input is refused: %j", (options, message) => expect(evaluate(options)).rejects.toThrow(message));

test("points are read from a file of draws, and its faults are named", () => {
  const { target } = presetOf(stanLink(SCALE));
  const [{ where, values }] = readPoints("p.csv", "lp__,s,b.1,b[2]\n# note\nnan,3,1,2\n", target).points;
  expect([where, ...target.names.map((name) => values.get(name))]).toEqual(["p.csv, line 3", 1, 2, 3]);
  expect(() => readPoints("p.csv", "s,b.1\n1,2\n", target)).toThrow(/no column for b\[2\]/);
  expect(() => readPoints("p.csv", "s,b.1,b.2\n1,2,3\n1,,3\n", target)).toThrow(
    /line 3, column b\[1\].*missing/,
  );
});

test("a tuple's elements are read by their own names", () => {
  const { target } = presetOf(
    stanLink("parameters { tuple(real, real) t; } model { t.1 ~ std_normal(); t.2 ~ std_normal(); }"),
  );
  const [{ values }] = readPoints("p.csv", "t.1,t:2\n3,4\n", target).points;
  expect(target.names.map((name) => values.get(name))).toEqual([3, 4]);
});
