/** This module holds continuous distributions of one number, in Stan's parameterisations. */
import { real, type Real, type RealLike } from "../../kernel/index.ts";
import { hasLog, log1m, logOf, minus, oneMinus, over } from "../bounded.ts";
import {
  LOG_POSITIVE,
  NOT_NEGATIVE,
  POSITIVE,
  PROBABILITY,
  REAL,
  fromUpperTail,
  fromZero,
  mirrored,
  reparameterised,
  type Univariate,
} from "./family.ts";
import { betaTails, gammaTails, type Tails } from "./incomplete.ts";
import { logScaledBesselI0, owensT, versine } from "./integrals.ts";
import {
  LOG_ROOT_TWO_PI,
  inverse,
  log1mExp,
  log1pExp,
  logAddExp,
  logBeta,
  logDiffExp,
  logGamma,
  logInvLogit,
  logPhi,
  logRising,
  logStudentCdf,
  multiplyLog,
  multiplyLog1m,
} from "./special.ts";
import { vonMisesTails } from "./von-mises.ts";

const standardised = (y: Real, mu: Real, sigma: Real) => y.sub(mu).mul(inverse(sigma));
const minusLog = (x: Real) => x.log().neg();
const minusLogOf = (x: Real) => logOf(x).neg();
const logOfRatio = (y: Real, scale: Real) => (hasLog(y) ? logOf(y).sub(logOf(scale)) : y.div(scale).log());
const minusHalfSquare = (z: Real) => z.square().mul(-0.5);
/** Rounding can leave a difference of masses at 0 or below. */
const logOfMass = (mass: Real) => mass.gt(0).select(mass.gt(0).select(mass, 1).log(), -Infinity);
/** This is the loss that quantile regression minimises. */
const checkLoss = (z: Real, tau: Real) => z.mul(z.lt(0).select(tau.sub(1), tau));
const symmetric =
  (logCdf: (z: Real) => Real) =>
  (z: Real): Tails => [logCdf(z), logCdf(z.neg())];

/** Gives the tails where the upper one is exp(−exp z). Below −40, the log of the lower one is z to the last digit. */
const fromLogHazard = (z: Real): Tails => [
  z.lt(-40).select(z, log1mExp(z.max(-40).min(40).exp().neg())),
  z.exp().neg(),
];

/** Makes a family with a location and a scale from its standard member. */
function locationScale(terms: (z: Real) => RealLike[], tails: (z: Real) => Tails): Univariate {
  return {
    args: { y: REAL, mu: REAL, sigma: POSITIVE },
    terms: (y, mu, sigma) => [...terms(standardised(y, mu, sigma)), minusLog(sigma)],
    tails: (y, mu, sigma) => tails(standardised(y, mu, sigma)),
  };
}

const normal = locationScale((z) => [minusHalfSquare(z), -LOG_ROOT_TWO_PI], symmetric(logPhi));

const gamma: Univariate = {
  args: { y: NOT_NEGATIVE, alpha: POSITIVE, beta: LOG_POSITIVE },
  terms: (y, a, b) => [multiplyLog(a.sub(1), y).sub(b.mul(y)), a.mul(logOf(b)), logGamma(a).neg()],
  tails: (y, a, b) => gammaTails(a, y.mul(b), logOf(y).add(logOf(b))),
  range: fromZero,
};

const invGamma: Univariate = {
  args: { y: LOG_POSITIVE, alpha: POSITIVE, beta: LOG_POSITIVE },
  terms: (y, a, b) => [a.add(1).mul(minusLogOf(y)).sub(over(b, y)), a.mul(logOf(b)), logGamma(a).neg()],
  tails: (y, a, b) => mirrored(gammaTails(a, b.div(y), logOf(b).sub(logOf(y)))),
  range: fromZero,
};

const beta: Univariate = {
  args: { y: PROBABILITY, alpha: POSITIVE, beta: POSITIVE },
  terms: (y, a, b) => [multiplyLog(a.sub(1), y).add(multiplyLog1m(b.sub(1), y)), logBeta(a, b).neg()],
  tails: (y, a, b) => betaTails(a, b, logOf(y), log1m(y)),
  range: () => [0, 1],
};

export const CONTINUOUS: Record<string, Univariate> = {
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
    (z) => mirrored(fromUpperTail(z.neg().exp().neg())),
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
    tails(y, xi, omega, alpha) {
      const z = standardised(y, xi, omega);
      const skew = owensT(z, alpha).mul(2);
      return [logOfMass(logPhi(z).exp().sub(skew)), logOfMass(logPhi(z.neg()).exp().add(skew))];
    },
  },
  exp_mod_normal: {
    args: { y: REAL, mu: REAL, sigma: POSITIVE, lambda: POSITIVE },
    terms(y, mu, sigma, lambda) {
      const z = standardised(y, mu, sigma);
      const rate = lambda.mul(sigma);
      return [rate.mul(rate.mul(0.5).sub(z)).add(logPhi(z.sub(rate))), lambda.log()];
    },
    tails(y, mu, sigma, lambda) {
      const z = standardised(y, mu, sigma);
      const rate = lambda.mul(sigma);
      const delayed = rate.mul(rate.mul(0.5).sub(z)).add(logPhi(z.sub(rate)));
      return [logDiffExp(logPhi(z), delayed), logAddExp(logPhi(z.neg()), delayed)];
    },
  },
  lognormal: {
    args: { ...normal.args, y: LOG_POSITIVE },
    terms: (y, mu, sigma) => [...normal.terms(logOf(y), mu, sigma), minusLogOf(y)],
    tails: (y, mu, sigma) => normal.tails!(logOf(y), mu, sigma),
    range: fromZero,
  },
  exponential: {
    args: { y: NOT_NEGATIVE, beta: LOG_POSITIVE },
    terms: (y, rate) => [rate.mul(y).neg(), logOf(rate)],
    tails: (y, rate) => fromUpperTail(rate.mul(y).max(1e-37).neg()),
    range: fromZero,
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
      multiplyLog(a.sub(1), y).sub(logOfRatio(y, sigma).mul(a).exp()),
      a.log().sub(a.mul(sigma.log())),
    ],
    tails: (y, a, sigma) => fromLogHazard(logOfRatio(y, sigma).mul(a)),
    range: fromZero,
  },
  frechet: {
    args: { y: LOG_POSITIVE, alpha: POSITIVE, sigma: POSITIVE },
    terms(y, a, sigma) {
      const z = logOfRatio(y, sigma);
      return [z.mul(a.add(1)).add(z.mul(a).neg().exp()).neg(), a.div(sigma).log()];
    },
    tails: (y, a, sigma) => mirrored(fromLogHazard(logOfRatio(y, sigma).mul(a).neg())),
    range: fromZero,
  },
  rayleigh: {
    args: { y: LOG_POSITIVE, sigma: POSITIVE },
    terms: (y, sigma) => [logOf(y).add(minusHalfSquare(y.div(sigma))), sigma.log().mul(-2)],
    tails: (y, sigma) => fromUpperTail(minusHalfSquare(y.div(sigma))),
    range: fromZero,
  },
  pareto: {
    args: { y: POSITIVE, y_min: LOG_POSITIVE, alpha: POSITIVE },
    terms: (y, least, a) => [a.add(1).mul(minusLogOf(y)), a.log().add(a.mul(logOf(least)))],
    support: (y, least) => y.ge(least),
    tails: (y, least, a) => fromUpperTail(logOfRatio(y, least).mul(a).neg()),
    range: (least) => [least],
  },
  beta,
  beta_proportion: reparameterised(
    beta,
    { y: PROBABILITY, mu: PROBABILITY, kappa: POSITIVE },
    (mu, kappa) => [mu.mul(kappa), oneMinus(mu).mul(kappa)],
  ),
  uniform: {
    args: { y: REAL, alpha: REAL, beta: REAL },
    terms: (_, a, b) => [minusLogOf(minus(b, a))],
    support: (y, a, b) => y.ge(a).and(y.le(b)),
    tails: (y, a, b) => [y.sub(a).div(b.sub(a)).log(), b.sub(y).div(b.sub(a)).log()],
    range: (a, b) => [a, b],
  },
  pareto_type_2: {
    args: { y: REAL, mu: REAL, lambda: POSITIVE, alpha: POSITIVE },
    terms: (y, mu, lambda, a) => [
      standardised(y, mu, lambda).log1p().mul(a.add(1)).neg(),
      a.div(lambda).log(),
    ],
    support: (y, mu) => y.ge(mu),
    tails: (y, mu, lambda, a) => fromUpperTail(standardised(y, mu, lambda).log1p().mul(a).neg()),
    range: (mu) => [mu],
  },
  loglogistic: {
    args: { y: LOG_POSITIVE, alpha: POSITIVE, beta: POSITIVE },
    terms(y, scale, shape) {
      const z = logOfRatio(y, scale).mul(shape);
      return [z.sub(log1pExp(z).mul(2)), minusLogOf(y), shape.log()];
    },
    tails: (y, scale, shape) => symmetric(logInvLogit)(logOfRatio(y, scale).mul(shape)),
    range: fromZero,
  },
  skew_double_exponential: {
    args: { y: REAL, mu: REAL, sigma: POSITIVE, tau: PROBABILITY },
    terms: (y, mu, sigma, tau) => [
      checkLoss(standardised(y, mu, sigma), tau).mul(-2),
      logOf(tau).add(log1m(tau)).add(Math.LN2),
      minusLog(sigma),
    ],
    tails(y, mu, sigma, tau) {
      const z = standardised(y, mu, sigma);
      const left = z.lt(0);
      const near = left.select(logOf(tau), log1m(tau)).sub(checkLoss(z, tau).mul(2));
      return [left.select(near, log1mExp(near)), left.select(log1mExp(near), near)];
    },
  },
  von_mises: {
    args: { y: REAL, mu: REAL, kappa: NOT_NEGATIVE },
    terms: (y, mu, kappa) => [
      versine(y.sub(mu)).mul(kappa.neg()),
      logScaledBesselI0(kappa)
        .add(2 * LOG_ROOT_TWO_PI)
        .neg(),
    ],
    tails: vonMisesTails,
    range: () => [-Math.PI, Math.PI],
  },
};
