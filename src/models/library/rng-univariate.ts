/** This module holds the `_rng` functions of one number. Given containers, each gives an array of independent draws. */
import { real, type Bool, type Int, type Real } from "../../kernel/index.ts";
import { fail, lowering } from "../lowering.ts";
import { allocated, broadcast, eachIndex, scalar, toReal, typeName, type Value } from "../value.ts";
import { nextRandom } from "./rng-stream.ts";
import {
  MAX_RATE,
  below,
  binomial,
  cauchy,
  chiSquare,
  exponential,
  gamma,
  hypergeometric,
  logOfGamma,
  logistic,
  logitOfBeta,
  normal,
  poisson,
  studentScale,
  symmetric,
  uniform,
  vonMises,
} from "./rng-variates.ts";

export interface Domain {
  words: string;
  holds(x: Real): Bool;
  integer?: boolean;
}

export const FINITE: Domain = { words: "finite", holds: (x) => x.isFinite() };
export const POSITIVE: Domain = { words: "positive and finite", holds: (x) => x.gt(0).and(x.isFinite()) };
export const NON_NEGATIVE: Domain = {
  words: "finite and at least 0",
  holds: (x) => x.ge(0).and(x.isFinite()),
};
export const COUNT: Domain = { words: "at least 0", holds: (x) => x.ge(0), integer: true };
export const PROBABILITY: Domain = { words: "from 0 to 1", holds: (x) => x.ge(0).and(x.le(1)) };
const PROPORTION: Domain = { words: "between 0 and 1", holds: (x) => x.gt(0).and(x.lt(1)) };
const INTEGER: Domain = { ...FINITE, integer: true };

interface Family {
  args: Record<string, Domain>;
  draw(...args: Real[]): Real;
}

export const checkDomain = (x: Real, { holds, words }: Domain, what: string) =>
  lowering().require(holds(x), `${what} must be ${words}.`);

const sigmoid = (x: Real) => x.min(0).exp().div(x.abs().neg().exp().add(1));
/** Gives a variate of Weibull's distribution with scale 1. A negative shape gives Fréchet's. */
const weibull = (shape: Real) => exponential().log().div(shape).exp();

function poissonCount(rate: Real): Real {
  const allowed = rate.lt(MAX_RATE);
  lowering().require(allowed, "The rate of a Poisson count must be below 2^30.");
  return poisson(allowed.select(rate, 0));
}

/** A negative binomial count is a Poisson count whose rate is a gamma variate. */
const negativeBinomial = (shape: Real, logScale: Real) => poissonCount(logOfGamma(shape).add(logScale).exp());

const locationScale = (standard: () => Real): Family => ({
  args: { mu: FINITE, sigma: POSITIVE },
  draw: (mu, sigma) => standard().mul(sigma).add(mu),
});

const CONTINUOUS: Record<string, Family> = {
  std_normal: { args: {}, draw: normal },
  normal: locationScale(normal),
  cauchy: locationScale(cauchy),
  logistic: locationScale(logistic),
  double_exponential: locationScale(() => symmetric((u) => u.log())),
  gumbel: locationScale(() => exponential().log().neg()),
  student_t: {
    args: { nu: POSITIVE, mu: FINITE, sigma: POSITIVE },
    draw: (nu, mu, sigma) => normal().mul(studentScale(nu)).mul(sigma).add(mu),
  },
  exp_mod_normal: {
    args: { mu: FINITE, sigma: POSITIVE, lambda: POSITIVE },
    draw: (mu, sigma, lambda) => normal().mul(sigma).add(mu).add(exponential().div(lambda)),
  },
  skew_normal: {
    args: { xi: FINITE, omega: POSITIVE, alpha: FINITE },
    draw: (xi, omega, alpha) =>
      normal().abs().mul(alpha).add(normal()).div(alpha.square().add(1).sqrt()).mul(omega).add(xi),
  },
  skew_double_exponential: {
    args: { mu: FINITE, sigma: POSITIVE, tau: PROPORTION },
    draw(mu, sigma, tau) {
      const random = nextRandom();
      const rate = uniform(random).lt(tau).select(tau.sub(1), tau).mul(2);
      return exponential(random).div(rate).mul(sigma).add(mu);
    },
  },
  lognormal: {
    args: { mu: FINITE, sigma: POSITIVE },
    draw: (mu, sigma) => normal().mul(sigma).add(mu).exp(),
  },
  chi_square: { args: { nu: POSITIVE }, draw: chiSquare },
  inv_chi_square: { args: { nu: POSITIVE }, draw: (nu) => real(1).div(chiSquare(nu)) },
  scaled_inv_chi_square: {
    args: { nu: POSITIVE, sigma: POSITIVE },
    draw: (nu, sigma) => studentScale(nu).mul(sigma).square(),
  },
  exponential: { args: { beta: POSITIVE }, draw: (beta) => exponential().div(beta) },
  gamma: { args: { alpha: POSITIVE, beta: POSITIVE }, draw: (alpha, beta) => gamma(alpha).div(beta) },
  inv_gamma: { args: { alpha: POSITIVE, beta: POSITIVE }, draw: (alpha, beta) => beta.div(gamma(alpha)) },
  weibull: { args: { alpha: POSITIVE, sigma: POSITIVE }, draw: (alpha, sigma) => weibull(alpha).mul(sigma) },
  frechet: {
    args: { alpha: POSITIVE, sigma: POSITIVE },
    draw: (alpha, sigma) => weibull(alpha.neg()).mul(sigma),
  },
  rayleigh: { args: { sigma: POSITIVE }, draw: (sigma) => exponential().mul(2).sqrt().mul(sigma) },
  loglogistic: {
    args: { alpha: POSITIVE, beta: POSITIVE },
    draw: (alpha, beta) => logistic().div(beta).exp().mul(alpha),
  },
  pareto: {
    args: { y_min: POSITIVE, alpha: POSITIVE },
    draw: (least, alpha) => exponential().div(alpha).exp().mul(least),
  },
  pareto_type_2: {
    args: { mu: FINITE, lambda: POSITIVE, alpha: POSITIVE },
    draw: (mu, lambda, alpha) => exponential().div(alpha).expm1().mul(lambda).add(mu),
  },
  beta: { args: { alpha: POSITIVE, beta: POSITIVE }, draw: (a, b) => sigmoid(logitOfBeta(a, b)) },
  beta_proportion: {
    args: { mu: PROPORTION, kappa: POSITIVE },
    draw: (mu, kappa) => sigmoid(logitOfBeta(mu.mul(kappa), real(1).sub(mu).mul(kappa))),
  },
  // As in Stan, the draw lies within π of the location, once that is brought into [0, 2π).
  von_mises: {
    args: { mu: FINITE, kappa: NON_NEGATIVE },
    draw: (mu, kappa) =>
      vonMises(kappa).add(
        mu.sub(
          mu
            .div(2 * Math.PI)
            .floor()
            .mul(2 * Math.PI),
        ),
      ),
  },
  uniform: {
    args: { alpha: FINITE, beta: FINITE },
    draw(low, high) {
      lowering().require(low.lt(high), "The alpha of uniform_rng must be below its beta.");
      return uniform().mul(high.sub(low)).add(low);
    },
  },
};

const DISCRETE: Record<string, Family> = {
  bernoulli: { args: { theta: PROBABILITY }, draw: (theta) => uniform().lt(theta).select(1, 0) },
  bernoulli_logit: { args: { alpha: FINITE }, draw: (alpha) => logistic().lt(alpha).select(1, 0) },
  binomial: { args: { N: COUNT, theta: PROBABILITY }, draw: binomial },
  beta_binomial: {
    args: { N: COUNT, alpha: POSITIVE, beta: POSITIVE },
    draw: (n, a, b) => binomial(n, sigmoid(logitOfBeta(a, b))),
  },
  hypergeometric: {
    args: { N: COUNT, a: COUNT, b: COUNT },
    draw(n, a, b) {
      lowering().require(n.le(a.add(b)), "The N of hypergeometric_rng must be at most a + b.");
      return hypergeometric(n.min(a.add(b)).toInt(), a, b);
    },
  },
  discrete_range: {
    args: { lower: INTEGER, upper: INTEGER },
    draw(low, high) {
      const count = high.sub(low).add(1);
      lowering().require(
        count.ge(1).and(count.le(MAX_RATE)),
        "The range of discrete_range_rng must hold from 1 to 2^30 values.",
      );
      return below(count.max(1).min(MAX_RATE).toInt()).toReal().add(low);
    },
  },
  poisson: { args: { lambda: NON_NEGATIVE }, draw: poissonCount },
  poisson_log: { args: { alpha: FINITE }, draw: (alpha) => poissonCount(alpha.exp()) },
  neg_binomial: {
    args: { alpha: POSITIVE, beta: POSITIVE },
    draw: (alpha, beta) => negativeBinomial(alpha, beta.log().neg()),
  },
  neg_binomial_2: {
    args: { mu: POSITIVE, phi: POSITIVE },
    draw: (mu, phi) => negativeBinomial(phi, mu.div(phi).log()),
  },
  neg_binomial_2_log: {
    args: { eta: FINITE, phi: POSITIVE },
    draw: (eta, phi) => negativeBinomial(phi, eta.sub(phi.log())),
  },
  beta_neg_binomial: {
    args: { r: POSITIVE, alpha: POSITIVE, beta: POSITIVE },
    draw: (r, alpha, beta) => negativeBinomial(r, logitOfBeta(beta, alpha)),
  },
  yule_simon: {
    args: { alpha: POSITIVE },
    draw: (alpha) => negativeBinomial(real(1), exponential().div(alpha).expm1().log()).add(1),
  },
};

function vectorised(name: string, base: "int" | "real", { args, draw }: Family) {
  const domains = Object.entries(args).map(([arg, domain]) => ({ domain, what: `The ${arg} of ${name}` }));
  const one = (xs: (Int | Real)[]) => {
    const numbers = xs.map(toReal);
    domains.forEach(({ domain, what }, k) => checkDomain(numbers[k], domain, what));
    const x = draw(...numbers);
    return base === "int" ? x.toInt() : x;
  };
  function apply(...values: Value[]): Value {
    values.forEach((value, k) => {
      if (value.dims.length > 1)
        fail(
          `${name} takes numbers, vectors and one-dimensional arrays, not ${typeName(value)}. Use to_vector, or a loop.`,
        );
      if (domains[k].domain.integer && value.base !== "int")
        fail(
          `${domains[k].what} must be an int or an array of ints, not ${typeName(value)}. Declare it as one.`,
        );
    });
    if (values.every(({ dims }) => dims.length === 0))
      return scalar(one(values.map((value) => value.at([]))));
    // A lazy container would draw anew at each reading.
    const { dims, at } = broadcast(values, `The arguments of ${name}`);
    const result = allocated({ base, dims });
    eachIndex(dims, (index) => result.set!(index, one(at(index))));
    return result;
  }
  return { args: domains.map(() => "any" as const), apply };
}

const named = (families: Record<string, Family>, base: "int" | "real") =>
  Object.entries(families).map(
    ([family, each]) => [`${family}_rng`, vectorised(`${family}_rng`, base, each)] as const,
  );

export const UNIVARIATE_RNGS = Object.fromEntries([...named(CONTINUOUS, "real"), ...named(DISCRETE, "int")]);
