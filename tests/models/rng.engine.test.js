/** Each `_rng` is held to its distribution function, its masses or its moments, in closed form. */
import { expect, test } from "vitest";
import { Random, buffer, kernel, local, view } from "../../src/kernel/index.ts";
import { compileStan } from "../../src/models/index.ts";
import { RNGS } from "../../src/models/library/rng.ts";
import { withEngine } from "../support/engine.js";
import { SIGMAS, range, zScore } from "../support/statistics.js";

const { PI, exp, log, sqrt, atan, abs } = Math;
const DRAWS = 40_000;

/** Gives the draws of each generated value. */
async function drawn(block) {
  const source = `parameters { real a; } model { a ~ std_normal(); } generated quantities { ${block} }`;
  const { generated } = compileStan(source);
  expect(generated.notices(source)).toEqual([]);
  const width = generated.names.length;
  const out = buffer("draws", DRAWS * width);
  const traced = kernel({ label: "draws", items: DRAWS }, (walker) => {
    const x = local(1);
    x.fill(0);
    generated.write(
      x,
      view(out).row(walker, width),
      new Random({ seed: 1, ensemble: 0, walker, iteration: [0, 0] }),
    );
  });
  const values = await withEngine(async (engine) => {
    (await engine.compile(traced))(0, 0, 0, 0);
    return engine.read(out);
  });
  return Object.fromEntries(
    generated.names.map((name, j) => [name, range(DRAWS, (k) => values[k * width + j])]),
  );
}

/** Gives the largest error in the means of several statistics, in standard errors. */
const worst = (statistics) =>
  Math.max(...statistics.map(([values, expected]) => abs(zScore(values, expected))));

/** Kolmogorov's statistic passes this once in a million times. */
const KOLMOGOROV = 2.7;

const CDFS = {
  "cauchy_rng(1, 2)": (y) => 0.5 + atan((y - 1) / 2) / PI,
  "student_t_rng(2, 1, 3)": (y) => 0.5 + (y - 1) / (2 * sqrt(18 + (y - 1) ** 2)),
  "logistic_rng(1, 2)": (y) => 1 / (1 + exp((1 - y) / 2)),
  "double_exponential_rng(1, 2)": (y) => (y < 1 ? exp((y - 1) / 2) / 2 : 1 - exp((1 - y) / 2) / 2),
  "skew_double_exponential_rng(1, 2, 0.3)": (y) =>
    y < 1 ? 0.3 * exp(0.7 * (y - 1)) : 1 - 0.7 * exp(0.3 * (1 - y)),
  "gumbel_rng(1, 2)": (y) => exp(-exp((1 - y) / 2)),
  "exponential_rng(3)": (y) => 1 - exp(-3 * y),
  "gamma_rng(1, 3)": (y) => 1 - exp(-3 * y),
  "gamma_rng(3, 2)": (y) => 1 - exp(-2 * y) * (1 + 2 * y + 2 * y * y),
  "inv_gamma_rng(2, 3)": (y) => exp(-3 / y) * (1 + 3 / y),
  "chi_square_rng(4)": (y) => 1 - exp(-y / 2) * (1 + y / 2),
  "inv_chi_square_rng(2)": (y) => exp(-0.5 / y),
  "scaled_inv_chi_square_rng(2, 3)": (y) => exp(-9 / y),
  "weibull_rng(1.5, 2)": (y) => 1 - exp(-((y / 2) ** 1.5)),
  "frechet_rng(1.5, 2)": (y) => exp(-((y / 2) ** -1.5)),
  "rayleigh_rng(2)": (y) => 1 - exp((-y * y) / 8),
  "loglogistic_rng(2, 3)": (y) => 1 / (1 + (y / 2) ** -3),
  "pareto_rng(2, 3)": (y) => 1 - (2 / y) ** 3,
  "pareto_type_2_rng(1, 2, 3)": (y) => 1 - (1 + (y - 1) / 2) ** -3,
  "beta_rng(0.5, 0.5)": (y) => (2 / PI) * Math.asin(sqrt(y)),
  "beta_rng(0.1, 1)": (y) => y ** 0.1,
  "beta_proportion_rng(0.25, 4)": (y) => 1 - (1 - y) ** 3,
  "uniform_rng(-1, 3)": (y) => (y + 1) / 4,
  "von_mises_rng(-1, 0)": (y) => (y + 1 - PI) / (2 * PI),
  "lkj_corr_rng(4, 1)[4, 3]": (y) => 0.5 + (3 * y - y ** 3) / 4,
};

test.each(Object.entries(CDFS))("%s follows its distribution function", async (call, cdf) => {
  const { y } = await drawn(`real y = ${call};`);
  const gaps = y.toSorted((a, b) => a - b).map((x, k) => abs(cdf(x) - (k + 0.5) / DRAWS));
  expect(gaps.reduce((a, b) => Math.max(a, b)) * sqrt(DRAWS)).toBeLessThan(KOLMOGOROV);
});

const logFactorials = [0];
for (let k = 1; k <= 2000; k++) logFactorials.push(logFactorials[k - 1] + log(k));
const choose = (n, k) =>
  k < 0 || k > n ? 0 : exp(logFactorials[n] - logFactorials[k] - logFactorials[n - k]);
const poisson = (rate) => (k) => exp(k * log(rate) - rate - logFactorials[k]);
const binomial = (n, p) => (k) => (k > n ? 0 : choose(n, k) * p ** k * (1 - p) ** (n - k));
const negative = (r, p) => (k) => choose(k + r - 1, k) * p ** r * (1 - p) ** k;
const listed =
  (...masses) =>
  (k) =>
    masses[k] ?? 0;
const sigmoid = (x) => 1 / (1 + exp(-x));

const MASSES = {
  "bernoulli_rng(0.3)": listed(0.7, 0.3),
  "bernoulli_logit_rng(1)": listed(sigmoid(-1), sigmoid(1)),
  "bernoulli_logit_glm_rng([[1, 2], [3, 4]], [0, -4]', [-1, 2]')[2]": listed(sigmoid(-1), sigmoid(1)),
  "poisson_rng(0.2)": poisson(0.2),
  "poisson_rng(9.9)": poisson(9.9),
  "poisson_rng(10)": poisson(10),
  "poisson_log_rng(6)": poisson(exp(6)),
  "binomial_rng(3, 0.5)": binomial(3, 0.5),
  "binomial_rng(1000, 0.009)": binomial(1000, 0.009),
  "binomial_rng(20, 0.5)": binomial(20, 0.5),
  "binomial_rng(300, 0.9)": binomial(300, 0.9),
  "beta_binomial_rng(4, 2, 1)": (k) => (k > 4 ? 0 : (k + 1) / 15),
  "hypergeometric_rng(5, 7, 4)": (k) => (choose(7, k) * choose(4, 5 - k)) / choose(11, 5),
  "discrete_range_rng(2, 4)": listed(0, 0, 1 / 3, 1 / 3, 1 / 3),
  "neg_binomial_rng(3, 0.25)": negative(3, 0.2),
  "neg_binomial_2_rng(12, 3)": negative(3, 0.2),
  "neg_binomial_2_log_rng(log(12), 3)": negative(3, 0.2),
  "beta_neg_binomial_rng(1, 3, 1)": (k) => 18 / ((k + 1) * (k + 2) * (k + 3) * (k + 4)),
  "yule_simon_rng(3)": (k) => (k === 0 ? 0 : 18 / (k * (k + 1) * (k + 2) * (k + 3))),
  "categorical_rng([0.2, 0, 0.8, 0]')": listed(0, 0.2, 0, 0.8),
  "categorical_logit_rng([900, 901]')": listed(0, sigmoid(-1), sigmoid(1)),
  "ordered_logistic_rng(1, [0, 3]')": listed(0, sigmoid(-1), sigmoid(2) - sigmoid(-1), sigmoid(-2)),
  "ordered_probit_rng(1, [1, 2]')": listed(0, 0.5, 0.341345, 0.158655),
  "poisson_binomial_rng([0.5, 0.2]')": listed(0.4, 0.5, 0.1),
  "multinomial_rng([0.2, 0.3, 0, 0.5]', 60)[2]": binomial(60, 0.3),
  "multinomial_logit_rng([0, 1]', 9)[1]": binomial(9, sigmoid(-1)),
  "dirichlet_multinomial_rng([0.5, 2, 0.5]', 4)[2]": (k) => (k > 4 ? 0 : (k + 1) / 15),
  // The four paths have the weights 0.3·0.9·1, 0.3·0.1·4, 1.4·0.2·1 and 1.4·0.8·4.
  "sum(hmm_latent_rng(log([[1, 1], [2, 4]]), [[0.9, 0.1], [0.2, 0.8]], [0.3, 0.7]'))": listed(
    0,
    0,
    0.27 / 5.15,
    0.4 / 5.15,
    4.48 / 5.15,
  ),
};

test.each(Object.entries(MASSES))("%s has its masses", async (call, mass) => {
  const { y } = await drawn(`int y = ${call};`);
  const counts = new Map();
  for (const k of y) counts.set(k, (counts.get(k) ?? 0) + 1);
  expect([...counts.keys()].filter((k) => !(mass(k) > 0))).toEqual([]);
  const common = range(1000).filter((k) => DRAWS * mass(k) > 20);
  const chiSquare = common.reduce(
    (sum, k) => sum + (counts.get(k) - DRAWS * mass(k)) ** 2 / (DRAWS * mass(k)),
    0,
  );
  // This is Wilson and Hilferty's normal approximation.
  const spread = 2 / (9 * common.length);
  expect((Math.cbrt(chiSquare / common.length) - 1 + spread) / sqrt(spread)).toBeLessThan(SIGMAS);
});

const MOMENTS = {
  "std_normal_rng()": [0, 1],
  "normal_rng([1, 5], 2)[2]": [5, 4],
  "log(lognormal_rng(1, 2))": [1, 4],
  "exp_mod_normal_rng(1, 2, 0.5)": [3, 8],
  "skew_normal_rng(1, 2, -0.75)": [1 - 1.2 * sqrt(2 / PI), 4 - 2.88 / PI],
  "gamma_rng(0.2, 2)": [0.1, 0.05],
  "gamma_rng(1e6, 1)": [1e6, 1e6],
  "poisson_rng(1e6)": [1e6, 1e6],
  "binomial_rng(10000000, 0.3)": [3e6, 2.1e6],
  // These are I₁(2)/I₀(2), and 1 less its half and its square.
  "cos(von_mises_rng(1, 2) - 1)": [0.697775, 1 - 0.697775 / 2 - 0.697775 ** 2],
  "von_mises_rng(1, 1e6)": [1, 1e-6],
  "dirichlet_rng({[1, 1]', [0.5, 1.5]'})[2, 1]": [0.25, 0.0625],
  "dirichlet_rng([0.001, 0.001]')[1]": [0.5, 0.25 / 1.002],
  "tcrossprod(lkj_corr_cholesky_rng(3, 2))[3, 2]": [0, 1 / 6],
  "lkj_corr_rng(3, 2)[1, 2]": [0, 1 / 6],
};

const twoMoments = (y, mean, variance) => [
  [y, mean],
  [y.map((x) => (x - mean) ** 2), variance],
];

test.each(Object.entries(MOMENTS))("%s has its mean and variance", async (call, [mean, variance]) => {
  const { y } = await drawn(`real y = ${call};`);
  expect(worst(twoMoments(y, mean, variance))).toBeLessThan(SIGMAS);
});

const SIGMA = [
  [4, 2],
  [2, 10],
];
const MATRICES = "matrix[2, 2] S = [[4, 2], [2, 10]]; matrix[2, 2] L = [[2, 0], [1, 3]];";
const PAIRS = [
  [0, 0],
  [1, 0],
  [1, 1],
];

const VECTORS = {
  "multi_normal_rng([1, 2]', S)": 1,
  "multi_normal_rng({[0, 0], [1, 2]}, S)[2]": 1,
  "multi_normal_cholesky_rng([1, 2], L)": 1,
  "multi_normal_prec_rng([1, 2]', [[10, -2], [-2, 4]] / 36.0)": 1,
  "multi_student_t_rng(10, [1, 2]', S)": 1.25,
  "multi_student_t_cholesky_rng(10, [1, 2]', L)": 1.25,
};

test.each(Object.entries(VECTORS))("%s has its mean and covariance", async (call, factor) => {
  const draws = await drawn(`${MATRICES} vector[2] y = ${call};`);
  const centred = range(2, (i) => draws[`y[${i + 1}]`].map((x) => x - i - 1));
  const products = PAIRS.map(([i, j]) => [centred[i].map((x, k) => x * centred[j][k]), factor * SIGMA[i][j]]);
  expect(worst([...centred.map((column) => [column, 0]), ...products])).toBeLessThan(SIGMAS);
});

const wishart = (s, product) => [3.5 * s, 3.5 * (s * s + product)];
const inverseWishart = (s, product) => [s / 17, (19 * s * s + 17 * product) / (18 * 17 * 17 * 15)];
const WISHARTS = {
  "wishart_rng(3.5, S)": wishart,
  "tcrossprod(wishart_cholesky_rng(3.5, L))": wishart,
  "inv_wishart_rng(20, S)": inverseWishart,
  "multiply_lower_tri_self_transpose(inv_wishart_cholesky_rng(20, L))": inverseWishart,
};

test.each(Object.entries(WISHARTS))("%s has its means and variances", async (call, moments) => {
  const draws = await drawn(`${MATRICES} matrix[2, 2] y = ${call};`);
  const statistics = PAIRS.flatMap(([i, j]) =>
    twoMoments(draws[`y[${i + 1},${j + 1}]`], ...moments(SIGMA[i][j], SIGMA[i][i] * SIGMA[j][j])),
  );
  expect(worst(statistics)).toBeLessThan(SIGMAS);
});

test("a certain outcome is always drawn", async () => {
  const draws = await drawn(
    "array[6] int y = {binomial_rng(50, 1), binomial_rng(50, 0), binomial_rng(0, 0.5), poisson_rng(0), bernoulli_rng(1), bernoulli_rng(0)};",
  );
  expect(Object.values(draws).map((y) => [...new Set(y)])).toEqual([[50], [0], [0], [0], [1], [0]]);
});

test("every generator is tested here", () => {
  const calls = Object.keys({ ...CDFS, ...MASSES, ...MOMENTS, ...VECTORS, ...WISHARTS }).join(" ");
  expect([...RNGS.keys()].filter((name) => !new RegExp(`\\b${name}`).test(calls))).toEqual([]);
});
