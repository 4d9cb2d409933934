import { expect, test } from "vitest";
import { compileFormula, compileStan } from "../../src/models/index.ts";
import { ENGINE, finished } from "../support/engine.js";
import { summarise } from "../../src/runtime/summary.ts";
import { differences, evaluated, relativeGap, stanLink } from "../support/models.js";

/** Float32 rounds terms as large as the coordinate, which may be a hundred times their sum. */
const TOLERANCE = { cpu: { value: 1e-10, gradient: 1e-7 }, webgpu: { value: 2e-4, gradient: 2e-4 } }[ENGINE];

const { exp, log, log1p, LN2 } = Math;
/** These are the logs of the logistic function and of its complement. */
const lo = (u) => Math.min(u, 0) - log1p(exp(-Math.abs(u)));
const hi = (u) => lo(-u);
const beta = (a, b) => (u) => a * lo(u) + b * hi(u);
const gamma = (a, b) => (u) => a * u - b * exp(u);
const sum = (terms) => terms.reduce((a, b) => a + b);
const each =
  (f) =>
  (...us) =>
    sum(us.map(f));

const BOTH = [0, 0.7, -3, 20, -20, 40, -120, 800, 2000, -2000];
const BELOW = [0, 0.7, -3, -20, -120, -800, -2000];

/** Gives the points at which the model is wrong, up to a constant. Each coordinate takes the values in its own order. */
async function wrongPoints(model, exact, values) {
  const points = values.map((_, k) =>
    model.coordinates.map((__, j) => values[(k * (j + 1)) % values.length]),
  );
  const results = await evaluated(model, points);
  const f = (x) => exact(...x);
  const isRight = ({ value, valid, gradient }, point) =>
    valid &&
    relativeGap([value - results[0].value], [f(point) - f(points[0])]) < TOLERANCE.value &&
    relativeGap(gradient, differences(f, point)) < TOLERANCE.gradient;
  return points.flatMap((point, k) => (isRight(results[k], point) ? [] : { point, ...results[k] }));
}

const UNIT = "real<lower=0, upper=1> p;";
const RATE = "real<lower=0> x;";
const RHO = "real<lower=-1, upper=1> r;";
const DATA = `transformed data { array[3] int y = {1, 0, 1}; array[3] int g = {2, 2, 1}; vector[3] t = [0.5, 2, 3]'; }`;

function logShares(...us) {
  let rest = 0;
  const logs = us.map((u, k) => {
    const z = u - log(us.length - k);
    const share = rest + lo(z);
    rest += hi(z);
    return share;
  });
  return [...logs, rest];
}
const logAdd = (a, b) => a - lo(a - b);

// prettier-ignore
const PROGRAMS = [
  [UNIT, "p ~ beta(0.03, 0.2); 4 ~ binomial(4, p); y ~ bernoulli(p);", beta(6.03, 1.2), BOTH],
  [UNIT, "target += 3 * p;", (u) => 3 * exp(lo(u)) + lo(u) + hi(u), BOTH],
  [UNIT, "target += 0.5 * logit(p) - 0.25 * log1p(-p) + lmultiply(2, 1 - p);", beta(1.5, 2.25), BOTH],
  [UNIT, "target += log(p^-0.9 / sqrt(1 - p)) + log(p / (1 - p));", beta(1.1, -0.5), BOTH],
  [UNIT, "target += log_mix(p, -1, -2);", (u) => logAdd(lo(u) - 1, hi(u) - 2) + lo(u) + hi(u), BOTH],
  [UNIT, "target += log1m(p^0.5);", (u) => lo(u) + 2 * hi(u) - log1p(exp(lo(u) / 2)), BOTH],
  [UNIT, "g ~ categorical([p, 1 - p]');", beta(2, 3), BOTH],
  [RHO, "target += -0.4 * (log(1 - r^2) + log1m(r * r)); (r + 1) / 2 ~ beta(2, 1);", beta(1.2, 0.2), BOTH],
  [RHO, "target += atanh(r);", beta(1.5, 0.5), BOTH],
  ["real<lower=0.1, upper=0.7> x;", "target += log(3 * x - 0.3) - 0.9 * log(0.7 - x);", beta(2, 0.1), BOTH],
  [RATE, "x ~ gamma(0.01, 2); y ~ poisson(x * t);", gamma(2.01, 7.5), BELOW],
  [RATE, "x ~ weibull(0.02, 3);", (u) => 0.02 * u - exp(0.02 * (u - log(3))), BELOW],
  [RATE, "x ~ lognormal(0, 500);", (u) => -0.5 * (u / 500) ** 2, BOTH],
  [RATE, "target += -x^0.01 - sqrt(x); 2 ~ exponential(x);", (u) => gamma(2, 2)(u) - exp(u / 100) - exp(u / 2), BELOW],
  [RATE, "1 ~ bernoulli(1 - exp(-x));", (u) => u + (u < -40 ? u : log(-Math.expm1(-exp(u)))), BELOW],
  ["real<upper=5> x;", "5 - x ~ gamma(0.1, 1);", (u) => gamma(0.1, 1)(-u), BELOW.map((u) => -u)],
  ["real z;", "inv_logit(z) ~ beta(1.1, 1.2); target += log1m(1 / (1 + exp(-z)));", beta(0.1, 1.2), BOTH],
  ["real z;", "target += log1m(square(tanh(z)));", (u) => beta(1, 1)(2 * u), BOTH],
  ["real z;", "real q; if (z > 0.5) q = inv_logit(z); else q = inv_logit(z); y ~ bernoulli(q);", beta(2, 1), BOTH],
  ["vector[3] z;", "vector[3] q; for (i in 1:3) { q[i] = inv_logit(z[i]); q[i] ~ beta(1.5, 3); }", each(beta(0.5, 2)), BOTH],
  ["vector[2] z;", "vector[2] m = exp(z); m ~ gamma(1.5, 1);", each(gamma(0.5, 1)), BELOW],
  ["array[2] real<lower=0, upper=1> p;", "for (i in 1:3) y[i] ~ bernoulli(p[g[i]]);", (u, v) => beta(2, 1)(u) + beta(2, 2)(v), BOTH],
  ["vector<lower=-1, upper=1>[2] r;", "for (i in 1:2) target += -0.9 * log(1 - r[i] * r[i]);", each(beta(0.1, 0.1)), BOTH],
  ["vector<lower=t>[3] x;", "x - t ~ gamma(0.1, 1); target += log(x[2] - t[2]);", (...us) => each(gamma(0.1, 1))(...us) + us[1], BELOW],
  [`${UNIT} real<lower=0, upper=1 - p> q;`, "target += -0.9 * (log(p) + log(q) + log(1 - p - q));", (u, v) => beta(0.1, 0.2)(u) + beta(0.1, 0.1)(v), BOTH],
  ["positive_ordered[2] x;", "target += -0.5 * sum(log(x));", (u, v) => u / 2 + v - logAdd(u, v) / 2, BELOW],
  ["simplex[3] s;", "s ~ dirichlet(t / 100); g ~ categorical(s); target += log1m(s[2]);", (...us) => {
    const [a, b, c] = logShares(...us);
    return 1.005 * a + 2.02 * b + 0.03 * c + logAdd(a, c);
  }, BOTH],
  // A variable that is also given a value of another kind, or is read before its last write, keeps no distance.
  ["real z;", "real q = exp(z); for (i in 1:2) { target += log(q); q = 2 + z^2; }", (u) => u + log(2 + u * u), [0, 1, -3]],
  ["real z;", "vector[2] q = exp([z, z]'); q[2] = 1 + exp(z); target += log(q);", (u) => u - hi(u), [0, 1, -3]],
  ["real z;", "vector[1] v = [z]'; real a = exp(v[1]); v[1] = 2 * z; target += log(a * exp(v[1]));", (u) => 3 * u, [0, 1, -3]],
];

test.each(PROGRAMS)("%s %s keeps its precision at the bounds", async (parameters, model, exact, values) => {
  expect(
    await wrongPoints(compileStan(`${DATA} parameters { ${parameters} } model { ${model} }`), exact, values),
  ).toEqual([]);
});

test.each([
  ["-0.98*log(p) - 0.9*log(1 - p)", "", beta(0.02, 0.1), BOTH],
  ["log((x - 2)^-0.5 * (6 - x)^-0.75)", "2 < x < 6", beta(0.5, 0.25), BOTH],
  ["log2(1 - ρ²)", "-1 < ρ < 1", beta(1 + 1 / LN2, 1 + 1 / LN2), BOTH],
  ["-0.99*ln(λ) - 4λ", "", gamma(0.01, 4), BELOW],
])("the formula %s keeps its precision at the bounds", async (formula, bounds, exact, values) => {
  expect(await wrongPoints(compileFormula(formula, bounds), exact, values)).toEqual([]);
});

test("a posterior whose mass rounds to both bounds has the right mean", async () => {
  const link = stanLink(`parameters { ${UNIT} } model { p ~ beta(0.02, 0.06); }`);
  const { parameters, rejected } = await finished(`${link}&walkers=16&warmup=200&steps=400`, summarise);
  expect(Math.abs(parameters[0].mean - 0.25)).toBeLessThan(4 * parameters[0].mcse);
  expect(parameters[0].mcse).toBeLessThan(0.02);
  expect(rejected.nonFinite).toBe(0);
});
