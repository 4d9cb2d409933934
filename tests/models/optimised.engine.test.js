import { sum } from "d3-array";
import { describe, expect, test } from "vitest";
import { hostRandom } from "../../src/kernel/index.ts";
import { compileStan } from "../../src/models/index.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, relativeGap } from "../support/models.js";
import { range } from "../support/statistics.js";

const N = 300;
const random = hostRandom(3);
const DATA = {
  N,
  x: range(N, random.normal),
  w: range(N, () => 0.5 + random.uniform()),
  g: range(N, () => 1 + Math.floor(5 * random.uniform())),
  y: range(N, () => 1 + 2 * random.normal()),
  k: range(N, () => Math.floor(6 * random.uniform())),
};
const HEAD = `data { int N; vector[N] x; vector[N] w; array[N] int g; vector[N] y; array[N] int k; }
  parameters { real a; real b; real t; vector[5] u; }`;
const POINTS = range(2, () => range(8, () => random.uniform() - 0.5));
const compiled = (body, data = DATA) => compileStan(`${HEAD} model { ${body} }`, JSON.stringify(data));
const normal = (y, mu, sigma) => -(((y - mu) / sigma) ** 2) / 2 - Math.log(sigma * Math.sqrt(2 * Math.PI));
const logFactorial = (k) => sum(range(k, (j) => Math.log(j + 1)));
const softplus = (z) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));
/** Differences are good to 1e-9, and a float32 sum of 300 terms to about 1e-5. */
const TOLERANCE = ENGINE === "cpu" ? 1e-8 : 1e-4;

async function expectDensity(model, logDensity, points = POINTS) {
  for (const [k, { value, valid, gradient }] of (await evaluated(model, points)).entries()) {
    expect(valid).toBe(true);
    expect(relativeGap([value], [logDensity(points[k])])).toBeLessThan(TOLERANCE);
    expect(relativeGap(gradient, differences(logDensity, points[k]))).toBeLessThan(TOLERANCE);
  }
}

/** `term` gives one row's log density, from the parameters and the row. */
const byRows =
  (term, data = DATA) =>
  ([a, b, t, ...u]) =>
    sum(range(N), (n) =>
      term({ a, b, t, u, n, x: data.x[n], w: data.w[n], g: data.g[n] - 1, y: data.y[n], k: data.k[n] }),
    );

describe("a sum of squares", () => {
  test.each([
    [
      "a line",
      "target += normal_lpdf(y | a + b * x, exp(t));",
      (r) => normal(r.y, r.a + r.b * r.x, Math.exp(r.t)),
    ],
    [
      "groups and known errors, in a loop",
      "for (n in 1:N) target += normal_lpdf(y[n] | u[g[n]] - b * x[n] / 3, w[n]);",
      (r) => normal(r.y, r.u[r.g] - (r.b * r.x) / 3, r.w),
    ],
    [
      "columns that are not independent, and a log-normal outcome",
      "target += lognormal_lpdf(w | a + u[g] + b * x + exp(t) * x, 2);",
      (r) => normal(Math.log(r.w), r.a + r.u[r.g] + (r.b + Math.exp(r.t)) * r.x, 2) - Math.log(r.w),
    ],
  ])("is reduced to its sufficient statistics: %s", async (_, body, term) => {
    const model = compiled(body);
    expect(model.cost.work).toBeLessThan(2 * N);
    await expectDensity(model, byRows(term));
  });

  test.each([
    ["a product of unknowns", "a * u[g] + x", (r) => r.a * r.u[r.g] + r.x],
    ["a kink that an unknown places", "fmax(x - a, 0) + b", (r) => Math.max(r.x - r.a, 0) + r.b],
  ])("is left alone with %s", (_, mean, mu) =>
    expectDensity(
      compiled(`target += normal_lpdf(y | ${mean}, 2);`),
      byRows((r) => normal(r.y, mu(r), 2)),
    ),
  );

  test.runIf(ENGINE === "cpu")("keeps its digits where the data lie far from zero", async () => {
    const data = { ...DATA, y: DATA.y.map((y) => 1e8 + y) };
    const point = POINTS[0].with(0, 1e8);
    const [{ value }] = await evaluated(compiled("target += normal_lpdf(y | a + b * x, 1);", data), [point]);
    // A residual is rounded by 1e-8, whereas the normal equations would lose every digit.
    expect(value).toBeCloseTo(byRows((r) => normal(r.y - r.a, r.b * r.x, 1), data)(point), 4);
  });
});

describe("a named vector", () => {
  const poisson = (k, eta) => k * eta - Math.exp(eta) - logFactorial(k);

  test("costs what its expression costs in place", async () => {
    const inPlace = compiled("u ~ normal(0, 1); target += poisson_log_lpmf(k | a + b * x + u[g] .* w);");
    const named = compiled(`vector[N] mu = rep_vector(0, N); mu += a + b * x;
      for (n in 1:N) mu[n] += u[g[n]] * w[n]; u ~ normal(0, 1); target += poisson_log_lpmf(k | mu);`);
    expect(named.cost.memory).toBe(inPlace.cost.memory);
    expect(named.cost.work).toBeLessThanOrEqual(inPlace.cost.work);
    const rows = byRows((r) => poisson(r.k, r.a + r.b * r.x + r.u[r.g] * r.w));
    await expectDensity(named, (p) => rows(p) + sum(p.slice(3), (u) => normal(u, 0, 1)));
  });

  test.each([
    [
      "is read at another place",
      "vector[N] mu = a * x; for (n in 1:N) target += poisson_log_lpmf(k[n] | mu[n] + mu[N + 1 - n]);",
      (r) => poisson(r.k, r.a * (r.x + DATA.x[N - 1 - r.n])),
    ],
    [
      "outlives what it was made from",
      "vector[5] v = u; vector[N] mu = v[g]; v[2] = b; target += poisson_log_lpmf(k | mu + v[2]);",
      (r) => poisson(r.k, r.u[r.g] + r.b),
    ],
    [
      "is used with its own mean",
      "vector[N] mu = a * w; target += poisson_log_lpmf(k | mu - mean(mu));",
      (r) => poisson(r.k, r.a * (r.w - sum(DATA.w) / N)),
    ],
  ])("keeps its meaning where it %s", (_, body, term) => expectDensity(compiled(body), byRows(term)));
});

test("what the data settle under a branch or in a nest of loops is worked out once", async () => {
  const model = compiled(`for (n in 1:N) for (j in 1:20) {
    if (k[n] > 2) target += a * lgamma(k[n] + j) / 100;
    if (b > -1) target += (b * log(w[n]) + sqrt(j)) / 100; }`);
  const term = (r, j) =>
    ((r.k > 2 ? r.a * logFactorial(r.k + j - 1) : 0) + r.b * Math.log(r.w) + Math.sqrt(j)) / 100;
  // The log of the gamma function alone takes over 40 operations.
  expect(model.cost.work).toBeLessThan(20 * N * 40);

  await expectDensity(
    model,
    byRows((r) => sum(range(20), (j) => term(r, j + 1))),
  );
});

test("a logistic likelihood is right where every factor is 2, and where the odds overflow", () =>
  expectDensity(
    compiled("for (n in 1:N) target += bernoulli_logit_lpmf(k[n] > 2 | a * x[n] + b);"),
    byRows((r) => -softplus((r.k > 2 ? -1 : 1) * (r.a * r.x + r.b))),
    [range(8, () => 0), range(8, () => 400), POINTS[0]],
  ));

test("a term of minus infinity is a density of zero, in float32 too", async () => {
  const model = compiled("a ~ std_normal(); if (a < 0) target += negative_infinity();");
  const results = await evaluated(
    model,
    [-1, 1].map((a) => POINTS[0].with(0, a)),
  );
  expect(results.map(({ valid }) => valid)).toEqual([false, true]);
});

describe("a Gaussian process", () => {
  const program = (factor) => `data { int N; array[N] real x; vector[N] y; } parameters { real a; real b; }
    model { matrix[N, N] K = add_diag(gp_exponential_cov(x, exp(a), exp(b)), 0); ${factor}
      target += multi_normal_cholesky_lpdf(y | rep_vector(0, N), L); }`;
  const LIBRARY = "matrix[N, N] L = cholesky_decompose(K);";
  const BY_HAND = `matrix[N, N] L = rep_matrix(0, N, N);
    for (i in 1:N) for (j in 1:i) { real s = K[i, j]; for (m in 1:(j - 1)) s -= L[i, m] * L[j, m];
      L[i, j] = i == j ? sqrt(s) : s / L[j, j]; }`;

  // With an exponential kernel on a grid, the process is autoregressive.
  test.each([
    ["the library's factor", LIBRARY, 30],
    ["a factor by hand", BY_HAND, 30],
    ...(ENGINE === "cpu" ? [["the library's factor", LIBRARY, 1000]] : []),
  ])("has its closed form in memory of order N², with %s (%#)", async (_, factor, n) => {
    const y = range(n, (i) => Math.sin(i * i));
    const model = compileStan(program(factor), JSON.stringify({ x: range(n), y }));
    expect(model.cost.memory).toBeLessThan(14 * n * n);
    const logDensity = ([a, b]) => {
      const rho = Math.exp(-Math.exp(-b));
      const innovation = Math.exp(a) * Math.sqrt(1 - rho ** 2);
      return sum(y, (value, i) =>
        i === 0 ? normal(value, 0, Math.exp(a)) : normal(value, rho * y[i - 1], innovation),
      );
    };
    await expectDensity(model, logDensity, [[0.2, 0.5]]);
  });
});
