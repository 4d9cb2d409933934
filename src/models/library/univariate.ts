/** Distributions of one number, in Stan's parameterisations. */
import { real, type Bool, type Real, type RealLike } from "../../kernel/index.ts";
import {
  LOG_ROOT_TWO_PI,
  inverse,
  log1m,
  log1mExp,
  log1pExp,
  logAddExp,
  logBeta,
  logChoose,
  logFactorial,
  logGamma,
  logInvLogit,
  logPhi,
  logRising,
  logStudentCdf,
  multiplyLog,
  multiplyLog1m,
  oneMinus,
} from "./special.ts";

export interface Domain {
  /** Completes "must be …". */
  words: string;
  integer?: boolean;
  holds?(x: Real): Bool;
}

const REAL: Domain = { words: "a number" };
export const POSITIVE: Domain = { words: "positive", holds: (x) => x.gt(0) };
const NOT_NEGATIVE: Domain = { words: "0 or more", holds: (x) => x.ge(0) };
const PROBABILITY: Domain = { words: "from 0 to 1", holds: (x) => x.ge(0).and(x.le(1)) };
const COUNT: Domain = { ...NOT_NEGATIVE, integer: true };
const BINARY: Domain = { ...PROBABILITY, words: "0 or 1", integer: true };

export interface Univariate {
  /** The outcome, and then the parameters. */
  args: Record<string, Domain>;
  /** They add up to the log density. Those that are the same for every observation are then computed once. */
  terms(...args: Real[]): RealLike[];
  /** A further term that depends only on integers, which `~` leaves out. */
  constant?(...args: Real[]): Real;
  /** Where the density is positive, if that depends on the parameters. */
  support?(...args: Real[]): Bool;
  /** The logs of the mass below the outcome, and above it. */
  tails?(...args: Real[]): [Real, Real];
}

const standardised = (y: Real, mu: Real, sigma: Real) => y.sub(mu).mul(inverse(sigma));
const minusLog = (x: Real) => x.log().neg();
const minusHalfSquare = (z: Real) => z.square().mul(-0.5);
const symmetric =
  (logCdf: (z: Real) => Real) =>
  (z: Real): [Real, Real] => [logCdf(z), logCdf(z.neg())];
const fromUpperTail = (logMass: Real): [Real, Real] => [log1mExp(logMass), logMass];

/** A family with a location and a scale, from its standard member. */
function locationScale(terms: (z: Real) => RealLike[], tails: (z: Real) => [Real, Real]): Univariate {
  return {
    args: { y: REAL, mu: REAL, sigma: POSITIVE },
    terms: (y, mu, sigma) => [...terms(standardised(y, mu, sigma)), minusLog(sigma)],
    tails: (y, mu, sigma) => tails(standardised(y, mu, sigma)),
  };
}

/** The same family with its parameters spelt another way. */
function reparameterised(
  family: Univariate,
  args: Univariate["args"],
  change: (...params: Real[]) => Real[],
): Univariate {
  const { terms, tails, constant } = family;
  return {
    args,
    terms: (y, ...params) => terms(y, ...change(...params)),
    constant,
    tails: tails && ((y, ...params) => tails(y, ...change(...params))),
  };
}

const normal = locationScale((z) => [minusHalfSquare(z), -LOG_ROOT_TWO_PI], symmetric(logPhi));

const gamma: Univariate = {
  args: { y: NOT_NEGATIVE, alpha: POSITIVE, beta: POSITIVE },
  terms: (y, a, b) => [multiplyLog(a.sub(1), y).sub(b.mul(y)), a.mul(b.log()), logGamma(a).neg()],
};

const invGamma: Univariate = {
  args: { y: POSITIVE, alpha: POSITIVE, beta: POSITIVE },
  terms: (y, a, b) => [a.add(1).mul(minusLog(y)).sub(b.div(y)), a.mul(b.log()), logGamma(a).neg()],
};

const beta: Univariate = {
  args: { y: PROBABILITY, alpha: POSITIVE, beta: POSITIVE },
  terms: (y, a, b) => [multiplyLog(a.sub(1), y).add(multiplyLog1m(b.sub(1), y)), logBeta(a, b).neg()],
};

const minusLogFactorial = (n: Real) => logFactorial(n).neg();
const trials = {
  constant: (n: Real, size: Real) => logChoose(size, n),
  support: (n: Real, size: Real) => n.le(size),
};

const negBinomial2Log: Univariate = {
  args: { n: COUNT, eta: REAL, phi: POSITIVE },
  terms(n, eta, phi) {
    const odds = eta.sub(phi.log());
    return [
      logRising(phi, n)
        .sub(n.mul(log1pExp(odds.neg())))
        .sub(phi.mul(log1pExp(odds))),
    ];
  },
  constant: minusLogFactorial,
};

export const UNIVARIATE: Record<string, Univariate> = {
  normal,
  std_normal: reparameterised(normal, { y: REAL }, () => [real(0), real(1)]),
  cauchy: locationScale(
    (z) => [z.square().log1p().neg(), -Math.log(Math.PI)],
    symmetric((z) =>
      z
        .lt(-1)
        .select(inverse(z.min(-1).neg()).atan(), z.atan().add(Math.PI / 2))
        .div(Math.PI)
        .log(),
    ),
  ),
  logistic: locationScale((z) => [logInvLogit(z).add(logInvLogit(z.neg()))], symmetric(logInvLogit)),
  double_exponential: locationScale(
    (z) => [z.abs().neg(), -Math.LN2],
    symmetric((z) => z.lt(0).select(z.sub(Math.LN2), log1m(z.abs().neg().exp().mul(0.5)))),
  ),
  gumbel: locationScale(
    (z) => [z.add(z.neg().exp()).neg()],
    (z) => fromUpperTail(z.neg().exp().neg()).reverse() as [Real, Real],
  ),
  student_t: {
    args: { y: REAL, nu: POSITIVE, mu: REAL, sigma: POSITIVE },
    terms: (y, nu, mu, sigma) => [
      standardised(y, mu, sigma).square().mul(inverse(nu)).log1p().mul(nu.add(1).mul(-0.5)),
      logRising(nu.mul(0.5), real(0.5)).sub(nu.mul(Math.PI).log().mul(0.5)),
      minusLog(sigma),
    ],
    tails: (y, nu, mu, sigma) => symmetric((t) => logStudentCdf(t, nu))(standardised(y, mu, sigma)),
  },
  skew_normal: {
    args: { y: REAL, xi: REAL, omega: POSITIVE, alpha: REAL },
    terms: (y, xi, omega, alpha) => [
      ...normal.terms(y, xi, omega),
      logPhi(standardised(y, xi, omega).mul(alpha)),
      Math.LN2,
    ],
  },
  exp_mod_normal: {
    args: { y: REAL, mu: REAL, sigma: POSITIVE, lambda: POSITIVE },
    terms(y, mu, sigma, lambda) {
      const [z, rate] = [standardised(y, mu, sigma), lambda.mul(sigma)];
      return [rate.mul(rate.mul(0.5).sub(z)).add(logPhi(z.sub(rate))), lambda.log()];
    },
  },
  lognormal: {
    args: { ...normal.args, y: POSITIVE },
    terms: (y, mu, sigma) => [...normal.terms(y.log(), mu, sigma), minusLog(y)],
    tails: (y, mu, sigma) => normal.tails!(y.max(1e-37).log(), mu, sigma),
  },
  exponential: {
    args: { y: NOT_NEGATIVE, beta: POSITIVE },
    terms: (y, rate) => [rate.mul(y).neg(), rate.log()],
    tails: (y, rate) => fromUpperTail(rate.mul(y.max(1e-30)).neg()),
  },
  gamma,
  chi_square: reparameterised(gamma, { y: NOT_NEGATIVE, nu: POSITIVE }, (nu) => [nu.mul(0.5), real(0.5)]),
  inv_gamma: invGamma,
  inv_chi_square: reparameterised(invGamma, { y: POSITIVE, nu: POSITIVE }, (nu) => [nu.mul(0.5), real(0.5)]),
  scaled_inv_chi_square: reparameterised(invGamma, { y: POSITIVE, nu: POSITIVE, s: POSITIVE }, (nu, s) => [
    nu.mul(0.5),
    nu.mul(0.5).mul(s.square()),
  ]),
  weibull: {
    args: { y: NOT_NEGATIVE, alpha: POSITIVE, sigma: POSITIVE },
    terms: (y, a, sigma) => [
      multiplyLog(a.sub(1), y).sub(y.div(sigma).log().mul(a).exp()),
      a.log().sub(a.mul(sigma.log())),
    ],
    tails: (y, a, sigma) => fromUpperTail(y.div(sigma).max(1e-37).log().mul(a).max(-80).exp().neg()),
  },
  frechet: {
    args: { y: POSITIVE, alpha: POSITIVE, sigma: POSITIVE },
    terms(y, a, sigma) {
      const z = y.div(sigma).log();
      return [z.mul(a.add(1)).add(z.mul(a).neg().exp()).neg(), a.div(sigma).log()];
    },
  },
  rayleigh: {
    args: { y: POSITIVE, sigma: POSITIVE },
    terms: (y, sigma) => [y.log().add(minusHalfSquare(y.div(sigma))), sigma.log().mul(-2)],
  },
  pareto: {
    args: { y: POSITIVE, y_min: POSITIVE, alpha: POSITIVE },
    terms: (y, least, a) => [a.add(1).mul(minusLog(y)), a.log().add(a.mul(least.log()))],
    support: (y, least) => y.ge(least),
  },
  beta,
  beta_proportion: reparameterised(
    beta,
    { y: PROBABILITY, mu: PROBABILITY, kappa: POSITIVE },
    (mu, kappa) => [mu.mul(kappa), oneMinus(mu).mul(kappa)],
  ),
  uniform: {
    args: { y: REAL, alpha: REAL, beta: REAL },
    terms: (_, a, b) => [minusLog(b.sub(a))],
    support: (y, a, b) => y.ge(a).and(y.le(b)),
  },

  bernoulli: {
    args: { n: BINARY, theta: PROBABILITY },
    terms: (n, p) => [n.eq(1).select(p, oneMinus(p)).log()],
  },
  bernoulli_logit: {
    args: { n: BINARY, alpha: REAL },
    terms: (n, a) => [logInvLogit(n.eq(1).select(a, a.neg()))],
  },
  binomial: {
    args: { n: COUNT, N: COUNT, theta: PROBABILITY },
    terms: (n, size, p) => [multiplyLog(n, p).add(multiplyLog1m(size.sub(n), p))],
    ...trials,
  },
  binomial_logit: {
    args: { n: COUNT, N: COUNT, alpha: REAL },
    terms: (n, size, a) => [n.mul(logInvLogit(a)).add(size.sub(n).mul(logInvLogit(a.neg())))],
    ...trials,
  },
  beta_binomial: {
    args: { n: COUNT, N: COUNT, alpha: POSITIVE, beta: POSITIVE },
    terms: (n, size, a, b) => [
      logRising(a, n)
        .add(logRising(b, size.sub(n)))
        .sub(logRising(a.add(b), size)),
    ],
    ...trials,
  },
  poisson: {
    args: { n: COUNT, lambda: NOT_NEGATIVE },
    terms: (n, rate) => [multiplyLog(n, rate).sub(rate)],
    constant: minusLogFactorial,
  },
  poisson_log: {
    args: { n: COUNT, alpha: REAL },
    terms: (n, a) => [n.mul(a).sub(a.exp())],
    constant: minusLogFactorial,
  },
  neg_binomial: reparameterised(negBinomial2Log, { n: COUNT, alpha: POSITIVE, beta: POSITIVE }, (a, b) => [
    a.div(b).log(),
    a,
  ]),
  neg_binomial_2: reparameterised(negBinomial2Log, { n: COUNT, mu: POSITIVE, phi: POSITIVE }, (mu, phi) => [
    mu.log(),
    phi,
  ]),
  neg_binomial_2_log: negBinomial2Log,
};

/** log(θ exp a + (1 − θ) exp b). A component of weight 0 is left out, so that its gradient is not 0 · ∞. */
export function logMix(theta: Real, a: Real, b: Real): Real {
  const weighted = (weight: Real, x: Real) =>
    weight.eq(0).select(-Infinity, weight.eq(0).select(1, weight).log().add(x));
  return logAddExp(weighted(theta, a), weighted(oneMinus(theta), b));
}
