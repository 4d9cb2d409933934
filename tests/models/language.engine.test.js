/** Each program is set against the same density written plainly in JavaScript. */
import { Matrix, determinant } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { hostFunction, hostRandom, local, table } from "../../src/kernel/index.ts";
import { differentiateProcedure } from "../../src/kernel/ad/procedure.ts";
import { derivativeAlong } from "../../src/kernel/ad/tangent.ts";
import { compileStan } from "../../src/models/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { AS_ON_HARDWARE, ENGINE, withEngine } from "../support/engine.js";
import { differences, evaluated, logDensityOf, relativeGap } from "../support/models.js";
import { range } from "../support/statistics.js";

const TOLERANCE = { cpu: 1e-7, webgpu: 1e-4 }[ENGINE];
const { exp, log, sqrt } = Math;
const normal = (y, mu, sigma) => -0.5 * ((y - mu) / sigma) ** 2 - log(sigma * sqrt(2 * Math.PI));
const expit = (u) => 1 / (1 + exp(-u));
const logSumExp = (xs) => log(total(xs.length, (k) => exp(xs[k])));

const N = 12;
const random = hostRandom(5);
const [x, y] = [0, 1].map(() => range(N, () => random.normal()));
const g = range(N, (n) => 1 + ((2 * n) % 3));
const sizes = [5, 0, 3, 4];
const DATA = JSON.stringify({ x, y, g, sizes, X: x.map((value, n) => [1, value, g[n]]) });
const HEAD = "data { int N; vector[N] x; vector[N] y; array[N] int g; int sizes[4]; matrix[N, 3] X; }";
const overRows = (term) => total(N, term);

const PROGRAMS = {
  "a regression, with an array of indices": [
    `parameters { vector[3] a; vector[3] b; real<lower=0> s; }
     model { y ~ normal(a[g] .* x + X * b, s); }`,
    (p) =>
      p[6] + overRows((n) => normal(y[n], p[g[n] - 1] * x[n] + p[3] + p[4] * x[n] + p[5] * g[n], exp(p[6]))),
  ],
  "transformed data that size what follows": [
    `transformed data {
       int up = 0;
       for (n in 1:N) if (y[n] > 0) up += 1;
       vector[up] high;
       { int k = 1; for (value in y) if (value > 0) { high[k] = log(value); k += 1; } }
       matrix[N, 2] Z;
       for (j in 2:cols(X)) Z[, j - 1] = X[ : , j] - mean(col(X, j));
     }
     parameters { real m; row_vector[max(g)] b; }
     model { high ~ normal(m, 7 / 2 + 7 % 2); target += b[:2] * Z[3]' - sum(b); }`,
    ([m, ...b]) =>
      overRows((n) => (y[n] > 0 ? normal(log(y[n]), m, 4) : 0)) +
      b[0] * (x[2] - overRows((n) => x[n]) / N - 1) +
      b[1] * (g[2] - overRows((n) => g[n]) / N - 1) -
      b[2],
  ],
  "an autoregression": [
    `parameters { real a; array[3] real b; }
     model { for (t in 4:N) { real mu = a; for (k in 1:3) mu += b[k] * y[t - k]; y[t] ~ normal(mu, 2); } }`,
    ([a, ...b]) => overRows((t) => (t < 3 ? 0 : normal(y[t], a + total(3, (k) => b[k] * y[t - k - 1]), 2))),
  ],
  "a moving average, whose error is carried in a scalar": [
    `parameters { real phi; real theta; }
     model {
       real error = y[1];
       for (t in 2:N) { error = y[t] - phi * y[t - 1] - theta * error; error ~ normal(0, 2); }
     }`,
    ([phi, theta]) => {
      let error = y[0];
      return total(N - 1, (t) => normal((error = y[t + 1] - phi * y[t] - theta * error), 0, 2));
    },
  ],
  "a volatility that is carried in an array, with a bound that moves": [
    `parameters { real<lower=0, upper=1> a; real<lower=0, upper=(1 - a)> b; }
     transformed parameters {
       array[N] real<lower=0> s;
       s[1] = 1;
       for (t in 2:N) s[t] = sqrt(0.1 + a * y[t - 1]^2 + b * square(s[t - 1]));
     }
     model { y ~ normal(0, s); }`,
    ([u, v]) => {
      const a = expit(u);
      const b = (1 - expit(u)) * expit(v);
      let s = 1;
      const likelihood = overRows((t) =>
        normal(y[t], 0, (s = t === 0 ? 1 : sqrt(0.1 + a * y[t - 1] ** 2 + b * s * s))),
      );
      return likelihood + log(a * (1 - a) * b * expit(-v));
    },
  ],
  "a mixture with ordered means": [
    `parameters { ordered[2] mu; real<lower=0, upper=1> w; }
     model { for (n in 1:N) target += log_mix(w, normal_lpdf(y[n] | mu[1], 1), normal_lpdf(y[n] | mu[2], 2)); }`,
    ([m, gap, u]) =>
      gap +
      log(expit(u) * expit(-u)) +
      overRows((n) =>
        log(expit(u) * exp(normal(y[n], m, 1)) + expit(-u) * exp(normal(y[n], m + exp(gap), 2))),
      ),
  ],
  "a hidden Markov model, by the forward algorithm": [
    `parameters { array[2] simplex[2] move; vector[2] mu; }
     model {
       array[N, 2] real path;
       vector[2] ways;
       path[1] = {0, 0};
       for (t in 2:N) for (k in 1:2) {
         for (j in 1:2) ways[j] = path[t - 1, j] + log(move[j][k]);
         path[t, k] = log_sum_exp(ways) + normal_lpdf(y[t] | mu[k], 1);
       }
       target += log_sum_exp(path[N]);
     }`,
    ([u, v, ...mu]) => {
      const move = [u, v].map((z) => [expit(z), expit(-z)]);
      const step = (path, value) =>
        mu.map((m, k) => logSumExp(path.map((p, j) => p + log(move[j][k]))) + normal(value, m, 1));
      return logSumExp(y.slice(1).reduce(step, [0, 0])) + total(4, (k) => log(move.flat()[k]));
    },
  ],
  "ragged groups, by slices and by loops of varying length": [
    `parameters { vector[4] m; }
     model {
       int first = 1;
       for (j in 1:4) {
         real level = m[j];
         segment(y, first, sizes[j]) ~ normal(m[j], 1);
         for (n in first:(first + sizes[j] - 1)) level = sin(level) * x[n] + m[1];
         target += level + dot_self(x[first:(first + sizes[j] - 1)] - level);
         first += sizes[j];
       }
     }`,
    (m) =>
      total(4, (j) => {
        const rows = range(sizes[j], (k) => total(j, (i) => sizes[i]) + k);
        const level = rows.reduce((value, n) => Math.sin(value) * x[n] + m[0], m[j]);
        return level + total(rows.length, (k) => normal(y[rows[k]], m[j], 1) + (x[rows[k]] - level) ** 2);
      }),
  ],
  "branches on the parameters and on the data": [
    `parameters { real a; real b; }
     model {
       real level = b;
       for (n in 1:N) {
         if (n > 1 && x[n - 1] > a) level *= cos(a);
         else if (!(g[n] == 1) || a > b) { real old = level; level = old^2 / (1 + old^2); }
         target += x[n] > a ? log(x[n] - a) * level : -level;
       }
     }`,
    ([a, b]) => {
      let level = b;
      return overRows((n) => {
        if (n > 0 && x[n - 1] > a) level *= Math.cos(a);
        else if (g[n] !== 1 || a > b) level = level ** 2 / (1 + level ** 2);
        return x[n] > a ? log(x[n] - a) * level : -level;
      });
    },
  ],
  "assignments that read what they overwrite": [
    `parameters { vector[3] p; }
     model {
       vector[3] v = p;
       for (k in 1:3) target += v[k]^2;
       v[2:3] = v[1:2];
       v = v[{3, 1, 2}] .* p;
       v += X[1:3] * v;
       target += append_row(v, 1)' * tail(y, 4);
     }`,
    (p) => {
      const v = [p[1] * p[0], p[0] * p[1], p[0] * p[2]];
      return y[11] + total(3, (k) => p[k] ** 2 + y[8 + k] * (v[k] + v[0] + x[k] * v[1] + g[k] * v[2]));
    },
  ],
  "matrices, which flatten by columns": [
    `parameters { matrix[2, 2] A; }
     model { target += dot_product(to_vector(A * A' + diag_matrix(rep_vector(1, 2)) * A), head(x, 4)); }`,
    ([a, b, c, d]) =>
      (a * a + b * b + a) * x[0] +
      (a * c + b * d + c) * x[1] +
      (a * c + b * d + b) * x[2] +
      (c * c + d * d + d) * x[3],
  ],
  "a Gaussian process, through its Cholesky factor": [
    `parameters { real<lower=0> rho; real<offset=1, multiplier=2> m; }
     model { y[1:2] ~ multi_normal_cholesky(rep_vector(m, 2), cholesky_decompose(add_diag(gp_exp_quad_cov(to_array_1d(x[1:2]), 1, rho), 1))); }`,
    ([u, z]) => {
      const c = exp(-0.5 * ((x[0] - x[1]) / exp(u)) ** 2);
      const m = 1 + 2 * z;
      return (
        u + log(2) + normal(y[0], m, sqrt(2)) + normal(y[1], m + (c / 2) * (y[0] - m), sqrt(2 - (c * c) / 2))
      );
    },
  ],
  "truncation, whose mass moves with the parameters": [
    "parameters { real m; } model { y ~ logistic(m, 1) T[-4, 5]; x[1] ~ logistic(m, 1) T[ , 6]; }",
    ([m]) =>
      overRows((n) => log((expit(y[n] - m) * expit(m - y[n])) / (expit(5 - m) - expit(-4 - m)))) +
      log((expit(x[0] - m) * expit(m - x[0])) / expit(6 - m)),
  ],
};

async function expectAgreement(model, reference, options) {
  const source = hostRandom(9);
  const points = range(3, () => model.coordinates.map(() => Math.fround(0.6 * source.normal())));
  for (const [k, { value, valid, gradient }] of (await evaluated(model, points, options)).entries()) {
    expect(valid).toBe(true);
    expect(relativeGap([value], [reference(points[k])])).toBeLessThan(TOLERANCE);
    expect(relativeGap(gradient, differences(reference, points[k]))).toBeLessThan(TOLERANCE);
  }
}

// oxlint-disable vitest/expect-expect -- expectAgreement holds the assertions
test.each(Object.entries(PROGRAMS))("%s", (_, [code, reference]) =>
  expectAgreement(compileStan(HEAD + code, DATA), reference),
);

describe("in a team", () => {
  async function open(work) {
    if (ENGINE === "cpu") return withEngine(work);
    const { engine } = await AS_ON_HARDWARE.openEngine();
    return work(engine).finally(() => engine.dispose());
  }

  test("one lane follows a recurrence", () => {
    const [code, reference] = PROGRAMS["a hidden Markov model, by the forward algorithm"];
    return expectAgreement(compileStan(HEAD + code, DATA), reference, { workgroup: true, open });
  });

  test("the lanes share a long sum, and count the prior once", () => {
    const values = range(5003, (n) => Math.sin(n));
    const model = compileStan(
      "data { int N; vector[N] y; } parameters { real m; real<lower=0> s; } model { m ~ normal(3, 0.01); y ~ normal(m, s + square(y)); }",
      JSON.stringify({ y: values }),
    );
    expect(model.cost.divided).toBe(true);
    const reference = ([m, u]) =>
      u + normal(m, 3, 0.01) + total(values.length, (n) => normal(values[n], m, exp(u) + values[n] ** 2));
    return expectAgreement(model, reference, { workgroup: true, open });
  });
});

test
  .runIf(ENGINE === "cpu")
  .each([
    "vector<lower=-1>[2] v; real<upper=v[1]> w; real<lower=w, upper=v[1]> z;",
    "vector<lower=[1, 2]', upper=9>[2] v;",
    "array[2] ordered[3] v; positive_ordered[3] w;",
    "simplex[4] v; array[2] simplex[3] w;",
    "cholesky_factor_corr[4] L;",
  ])("the Jacobian of %s is the determinant of its map", (declarations) => {
  const model = compileStan(`parameters { ${declarations} }`);
  const { coordinates, names, report } = model;
  const values = hostFunction(coordinates.length, names.length, report);
  const u = coordinates.map(() => random.normal());
  const slopes = coordinates.map((name) => differences((at) => values(at)[names.indexOf(name)], u));
  expect(logDensityOf(model)(u)).toBeCloseTo(log(determinant(new Matrix(slopes))), 6);
});

test("a sum over rows needs no memory that grows with them, and a recurrence needs it in proportion", () => {
  const costs = (body) =>
    [1000, 10_000].map(
      (rows) =>
        compileStan(
          `data { int N; vector[N] y; matrix[N, 2] X; } parameters { vector[2] b; } model { ${body} }`,
          JSON.stringify({ y: range(rows, Math.sin), X: range(rows, (n) => [1, n]) }),
        ).cost,
    );
  const [few, many] = costs("y ~ normal(X * b, 1); for (n in 1:N) target += log_sum_exp(X[n]' .* b);");
  expect(many.memory).toBe(few.memory);
  const [short, long] = costs("real e = 0; for (n in 1:N) { e = y[n] - b[1] * e; e ~ normal(b[2], 1); }");
  expect(long.memory / short.memory).toBeCloseTo(10, 0);
  expect(long.work / short.work).toBeCloseTo(10, 0);
});

test("forward mode over the adjoint gives second derivatives", () => {
  const [code, reference] = PROGRAMS["a moving average, whose error is carried in a scalar"];
  const density = differentiateProcedure(compileStan(HEAD + code, DATA).density);
  const gradientAt = (at) => {
    const gradient = local(2);
    density(at, gradient);
    return gradient;
  };
  const row = hostFunction(2, 2, (at, out) => out.assign(derivativeAlong(table([1, 0]), at, 2, gradientAt)));
  const point = [0.3, -0.6];
  expect(
    relativeGap(
      row(point),
      differences((at) => differences(reference, at)[0], point),
    ),
  ).toBeLessThan(1e-4);
});
