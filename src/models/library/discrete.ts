/** This module holds distributions of one integer, in Stan's parameterisations. */
import { loop, real, type Real } from "../../kernel/index.ts";
import { hasLog, log1m, logOf, oneMinus } from "../bounded.ts";
import { constantOf } from "../lowering.ts";
import { accumulated } from "../value.ts";
import {
  BINARY,
  COUNT,
  INTEGER,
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
import { betaTails, gammaTails } from "./incomplete.ts";
import {
  log1pExp,
  logBeta,
  logChoose,
  logFactorial,
  logInvLogit,
  logRising,
  multiplyLog,
  multiplyLog1m,
} from "./special.ts";

/** Leaving out zero is the usual truncation, and needs no incomplete function. */
const isZero = (n: Real) => constantOf(n) === 0;
const successor = (n: Real) => n.add(1).stopGradient();
const fromLowerTail = (logMass: Real) => mirrored(fromUpperTail(logMass));
const minusLogFactorial = (n: Real) => logFactorial(n).neg();
const trials = {
  constant: (n: Real, size: Real) => logChoose(size, n),
  support: (n: Real, size: Real) => n.le(size),
  range: (size: Real) => [0, size],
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
  tails(n, eta, phi) {
    const odds = eta.sub(phi.log());
    if (isZero(n)) return fromLowerTail(phi.mul(logInvLogit(odds.neg())));
    return betaTails(phi, successor(n), logInvLogit(odds.neg()), logInvLogit(odds));
  },
  range: fromZero,
};

const betaBinomial = (n: Real, size: Real, a: Real, b: Real) =>
  logRising(a, n)
    .add(logRising(b, size.sub(n)))
    .sub(logRising(a.add(b), size));

const betaNegBinomial = (n: Real, r: Real, a: Real, b: Real) =>
  logRising(r, n)
    .add(logRising(b, n))
    .add(logRising(a, r))
    .sub(logRising(a.add(b), r.add(n)));

/** Sums the probabilities of the counts in [from, to). */
function logTotal(from: Real, to: Real, logMass: (n: Real) => Real): Real {
  return accumulated((add) => loop([from.toInt(), to.toInt()], (n) => add(logMass(n.toReal()).exp()))).log();
}

export const DISCRETE: Record<string, Univariate> = {
  bernoulli: {
    args: { n: BINARY, theta: PROBABILITY },
    terms(n, p) {
      const success = n.eq(1);
      const q = oneMinus(p);
      if (!hasLog(p) && !hasLog(q)) return [success.select(p, q).log()];
      const logP = hasLog(p) ? logOf(p) : success.select(p, 1).log();
      return [success.select(logP, hasLog(q) ? logOf(q) : success.select(1, q).log())];
    },
    tails: (_, p) => [log1m(p), logOf(p)],
    range: () => [0, 1],
  },
  bernoulli_logit: {
    args: { n: BINARY, alpha: REAL },
    terms: (n, a) => [logInvLogit(a.mul(n.mul(2).sub(1)))],
  },
  binomial: {
    args: { n: COUNT, N: COUNT, theta: PROBABILITY },
    terms: (n, size, p) => [multiplyLog(n, p).add(multiplyLog1m(size.sub(n), p))],
    tails: (n, size, p) =>
      isZero(n)
        ? fromLowerTail(size.max(1).mul(log1m(p)))
        : betaTails(size.sub(n).max(1).stopGradient(), successor(n), log1m(p), logOf(p)),
    ...trials,
  },
  binomial_logit: {
    args: { n: COUNT, N: COUNT, alpha: REAL },
    terms: (n, size, a) => [n.mul(logInvLogit(a)).add(size.sub(n).mul(logInvLogit(a.neg())))],
    ...trials,
  },
  beta_binomial: {
    args: { n: COUNT, N: COUNT, alpha: POSITIVE, beta: POSITIVE },
    terms: (n, size, a, b) => [betaBinomial(n, size, a, b)],
    tails(n, size, a, b) {
      const logMass = (k: Real) => betaBinomial(k, size, a, b).add(logChoose(size, k));
      return [logTotal(real(0), n.add(1), logMass), logTotal(n.add(1).min(size), size.add(1), logMass)];
    },
    ...trials,
  },
  poisson: {
    args: { n: COUNT, lambda: NOT_NEGATIVE },
    terms: (n, rate) => [multiplyLog(n, rate).sub(rate)],
    tails: (n, rate) => (isZero(n) ? fromLowerTail(rate.neg()) : mirrored(gammaTails(successor(n), rate))),
    range: fromZero,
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
  neg_binomial_2: reparameterised(
    negBinomial2Log,
    { n: COUNT, mu: LOG_POSITIVE, phi: POSITIVE },
    (mu, phi) => [logOf(mu), phi],
  ),
  neg_binomial_2_log: negBinomial2Log,
  beta_neg_binomial: {
    args: { n: COUNT, r: POSITIVE, alpha: POSITIVE, beta: POSITIVE },
    terms: (n, r, a, b) => [betaNegBinomial(n, r, a, b)],
    constant: minusLogFactorial,
    tails: (n, r, a, b) =>
      fromLowerTail(logTotal(real(0), n.add(1), (k) => betaNegBinomial(k, r, a, b).sub(logFactorial(k)))),
    range: fromZero,
  },
  yule_simon: {
    args: { n: { ...POSITIVE, integer: true }, alpha: POSITIVE },
    terms: (n, a) => [logBeta(n, a.add(1)), a.log()],
    tails: (n, a) => fromUpperTail(logBeta(n, a.add(1)).add(n.log())),
    range: () => [1],
  },
  hypergeometric: {
    args: { n: COUNT, N: COUNT, a: COUNT, b: COUNT },
    terms: () => [],
    constant: (n, size, a, b) =>
      logChoose(a, n)
        .add(logChoose(b, size.sub(n)))
        .sub(logChoose(a.add(b), size)),
    support: (n, size, a, b) => n.le(a.min(size)).and(size.sub(n).le(b)),
  },
  discrete_range: {
    args: { y: INTEGER, l: INTEGER, u: INTEGER },
    terms: () => [],
    constant: (_, l, u) => u.sub(l).log1p().neg(),
    support: (y, l, u) => y.ge(l).and(y.le(u)),
    tails: (y, l, u) => [y.sub(l).log1p().sub(u.sub(l).log1p()), u.sub(y).log().sub(u.sub(l).log1p())],
    range: (l, u) => [l, u],
  },
};
