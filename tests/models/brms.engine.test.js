/** Programs in the style that brms writes, each set against the same density in plain JavaScript. */
import { expect, test } from "vitest";
import { compileStan } from "../../src/models/index.ts";
import { total } from "../../src/numerics/arrays.ts";
import { ENGINE } from "../support/engine.js";
import { differences, evaluated, relativeGap } from "../support/models.js";
import { range } from "../support/statistics.js";

const TOLERANCE = { cpu: 1e-8, webgpu: 2e-4 }[ENGINE];
const { exp, log, sin, sqrt, tanh } = Math;
const x = [0.2, -1, 0.7, 1.4, -0.3, 0.5];
const centred = x.map((value) => value - 0.25);
const X = x.map((value) => [1, value]);

const CENTRING = `transformed data {
  matrix[N, K - 1] Xc; vector[K - 1] means_X;
  for (i in 2:K) { means_X[i - 1] = mean(X[, i]); Xc[, i - 1] = X[, i] - means_X[i - 1]; }
}`;
const studentPrior = (value) => -2 * log(1 + (value / 2.5) ** 2 / 3);

/** The reference leaves out constants, so differences are compared. */
async function gapFrom(reference, program, data) {
  const model = compileStan(program, JSON.stringify({ N: 6, K: 2, X, prior_only: 0, ...data }));
  const points = range(3, (k) => range(model.coordinates.length, (i) => sin(i * i + 7 * k + 1)));
  const results = await evaluated(model, points);
  const gaps = results.flatMap(({ value, gradient }, k) => [
    relativeGap([value - results[0].value], [reference(points[k]) - reference(points[0])]),
    relativeGap(gradient, differences(reference, points[k])),
  ]);
  return Math.max(...gaps);
}

test("y ~ x + (1 + x | g), with threading", async () => {
  const [Y, J] = [
    [0.3, -1.1, 0.8, 1.9, -0.4, 0.1],
    [1, 1, 2, 2, 3, 1],
  ];
  const program = `functions {
      matrix scale_r_cor(matrix z, vector SD, matrix L) { return transpose(diag_pre_multiply(SD, L) * z); }
      real partial_log_lik_lpmf(array[] int seq, int start, int end, data vector Y, data matrix Xc, vector b,
          real Intercept, real sigma, data array[] int J, data vector Z, matrix r) {
        int N = end - start + 1;
        vector[N] mu = rep_vector(0.0, N);
        mu += Intercept;
        for (n in 1:N) { int nn = n + start - 1; mu[n] += r[J[nn], 1] + r[J[nn], 2] * Z[nn]; }
        return normal_id_glm_lupdf(Y[start:end] | Xc[start:end], mu, b, sigma);
      }
    }
    data { int N; int K; matrix[N, K] X; vector[N] Y; array[N] int<lower=1> J; int prior_only; }
    ${CENTRING}
    parameters {
      vector[K - 1] b; real Intercept; real<lower=0> sigma; vector<lower=0>[2] sd_1; matrix[2, 3] z_1; cholesky_factor_corr[2] L_1;
    }
    transformed parameters {
      matrix[3, 2] r_1 = scale_r_cor(z_1, sd_1, L_1);
      real lprior = 0;
      lprior += student_t_lpdf(sd_1 | 3, 0, 2.5) - 2 * student_t_lccdf(0 | 3, 0, 2.5);
      lprior += lkj_corr_cholesky_lpdf(L_1 | 2);
    }
    model {
      if (!prior_only)
        target += reduce_sum(partial_log_lik_lupmf, linspaced_int_array(N, 1, N), 1, Y, Xc, b, Intercept, sigma, J, X[, 2], r_1);
      target += lprior;
      target += std_normal_lpdf(to_vector(z_1));
    }`;
  const reference = ([b, intercept, logSigma, first, second, ...z]) => {
    const rho = tanh(z.pop());
    const slope = (j) => exp(second) * (rho * z[j] + sqrt(1 - rho ** 2) * z[3 + j]);
    const mean = (n) => intercept + b * centred[n] + exp(first) * z[J[n] - 1] + slope(J[n] - 1) * x[n];
    const squares = total(6, (n) => ((Y[n] - mean(n)) / exp(logSigma)) ** 2 + z[n] ** 2);
    const scales = studentPrior(exp(first)) + studentPrior(exp(second)) + first + second;
    return -squares / 2 - 5 * logSigma + scales + 2 * log(1 - rho ** 2);
  };
  expect(await gapFrom(reference, program, { Y, J })).toBeLessThan(TOLERANCE);
});

test("y ~ x + mo(m), with family = cumulative()", async () => {
  const [Y, Xmo] = [
    [1, 2, 4, 3, 2, 1],
    [0, 1, 2, 2, 1, 0],
  ];
  const program = `functions {
      real cumulative_logit_lpmf(int y, real mu, real disc, vector thres) {
        int nthres = num_elements(thres);
        if (y == 1) { return log_inv_logit(disc * (thres[1] - mu)); }
        else if (y == nthres + 1) { return log1m_inv_logit(disc * (thres[nthres] - mu)); }
        else { return log_inv_logit_diff(disc * (thres[y] - mu), disc * (thres[y - 1] - mu)); }
      }
      real mo(vector scale, int i) { if (i == 0) { return 0; } else { return rows(scale) * sum(scale[1:i]); } }
    }
    data { int N; int K; matrix[N, K] X; array[N] int Y; array[N] int Xmo; int prior_only; }
    ${CENTRING}
    parameters { vector[K - 1] b; simplex[2] simo; ordered[3] Intercept; }
    transformed parameters { real disc = 1; real lprior = student_t_lpdf(Intercept | 3, 0, 2.5); }
    model {
      if (!prior_only) {
        vector[N] mu = Xc * b;
        for (n in 1:N) target += cumulative_logit_lpmf(Y[n] | mu[n] + mo(simo, Xmo[n]), disc, Intercept);
      }
      target += lprior;
    }`;
  const logistic = (value) => 1 / (1 + exp(-value));
  const reference = ([b, u, first, second, third]) => {
    const cuts = [-Infinity, first, first + exp(second), first + exp(second) + exp(third), Infinity];
    const below = (k, n) => logistic(cuts[k] - b * centred[n] - 2 * [0, logistic(u), 1][Xmo[n]]);
    const jacobian = second + third + log(logistic(u) * logistic(-u));
    return (
      total(6, (n) => log(below(Y[n], n) - below(Y[n] - 1, n))) +
      total(3, (k) => studentPrior(cuts[k + 1])) +
      jacobian
    );
  };
  expect(await gapFrom(reference, program, { Y, Xmo })).toBeLessThan(TOLERANCE);
});
