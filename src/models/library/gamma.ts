/** This module holds the relatives of the gamma function that only programs call. */
import { loop, real, requireThat, unchecked, variable, when, type Real } from "../../kernel/index.ts";
import { hasLog, log1m, logOf, oneMinus } from "../bounded.ts";
import { repeatWhile } from "../control-flow.ts";
import { accumulated } from "../value.ts";
import { betaTails, gammaTails } from "./incomplete.ts";
import { invLogit, inverse, logBeta, logFactorial, logGamma, logInvLogit } from "./special.ts";

/** Extends a function of positive numbers by a reflection formula, f(x) = sign · f(1 − x) + term(πx). */
function reflected(f: (x: Real) => Real, sign: number, term: (angle: Real) => Real) {
  return (x: Real) => {
    if (hasLog(x)) return f(x);
    const negative = x.lt(0);
    const extra = variable(real(0));
    when(negative, () => extra.set(term(x.sub(x.floor()).mul(Math.PI))));
    return f(negative.select(oneMinus(x), x))
      .mul(negative.select(sign, 1))
      .add(extra.get());
  };
}

export const logAbsGamma = reflected(logGamma, -1, (angle) => real(Math.PI).div(angle.sin()).log());

export function gamma(x: Real): Real {
  const size = logAbsGamma(x).exp();
  const half = x.floor().mul(0.5);
  return x.lt(0).and(half.floor().lt(half)).select(size.neg(), size);
}

/** These are the Bernoulli numbers B₂, B₄ and so on. From `SHIFT` on, their series reach double precision. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6];
const SHIFT = 10;

function asymptotic(x: Real, series: (z: Real, r: Real) => Real, step: (z: Real) => Real): Real {
  requireThat(() => x.gt(0));
  return unchecked(() => {
    const z = x.add(SHIFT);
    return series(z, inverse(z)).add(accumulated((add) => loop(SHIFT, (k) => add(step(x.add(k.toReal()))))));
  });
}

const evenPowers = (r: Real, coefficients: number[]) =>
  coefficients.reduceRight((rest, c) => rest.add(c).mul(r.square()), real(0));

export const digamma = reflected(
  (x) =>
    asymptotic(
      x,
      (z, r) =>
        z
          .log()
          .sub(r.mul(0.5))
          .sub(
            evenPowers(
              r,
              BERNOULLI.map((b, k) => b / (2 * k + 2)),
            ),
          ),
      (z) => inverse(z).neg(),
    ),
  1,
  (angle) => angle.cos().div(angle.sin()).mul(-Math.PI),
);

export const trigamma = reflected(
  (x) =>
    asymptotic(
      x,
      (_, r) => r.mul(r.mul(0.5).add(1).add(evenPowers(r, BERNOULLI))),
      (z) => inverse(z.square()),
    ),
  -1,
  (angle) => real(Math.PI).div(angle.sin()).square(),
);

/** Computes the log of the multivariate gamma function. */
export const logMultiGamma = (k: Real, x: Real) =>
  accumulated((add) =>
    loop(k.toInt(), (j) =>
      add(logGamma(x.sub(j.toReal().mul(0.5))).add(j.toReal().mul(0.5 * Math.log(Math.PI)))),
    ),
  );

export const incompleteGamma = (upper: boolean) => (a: Real, x: Real) => {
  requireThat(() => a.gt(0).and(x.ge(0)));
  return x.eq(0).select(Number(upper), gammaTails(a, x.eq(0).select(1, x))[Number(upper)].exp());
};

export function incompleteBeta(a: Real, b: Real, x: Real): Real {
  requireThat(() => a.gt(0).and(b.gt(0)).and(x.ge(0)).and(x.le(1)));
  const atEnd = x.eq(0).or(x.eq(1));
  const inner = atEnd.select(0.5, x);
  return atEnd.select(x.stopGradient(), unchecked(() => betaTails(a, b, inner.log(), log1m(inner)))[0].exp());
}

/** The log of either tail is concave in the logit of x, so Newton's method converges there from any start. */
export function inverseIncompleteBeta(a: Real, b: Real, p: Real): Real {
  requireThat(() => a.gt(0).and(b.gt(0)).and(p.ge(0)).and(p.le(1)));
  const atEnd = p.eq(0).or(p.eq(1));
  return unchecked(() => {
    const lower = p.le(0.5);
    const goal = atEnd.select(0.5, lower.select(p, oneMinus(p))).log();
    const step = (u: Real, [first, second, wanted]: Real[]) => {
      const [logX, logRest] = [u, u.neg()].map(logInvLogit);
      const level = lower.select(...betaTails(first, second, logX, logRest));
      const logDensity = first.mul(logX).add(second.mul(logRest)).sub(logBeta(first, second));
      return level.sub(wanted).mul(level.sub(logDensity).stopGradient().exp()).mul(lower.select(1, -1));
    };
    const held = [a, b, goal].map((x) => x.stopGradient());
    const logit = variable(held[0].div(held[1]).log());
    const change = variable(real(1));
    const iterate = () => {
      change.set(step(logit.get(), held));
      logit.update((u) => u.sub(change.get()));
    };
    repeatWhile(60, () => change.get().abs().gt(1e-9), iterate, 8);
    // A last step from the root carries the derivatives.
    return atEnd.select(p.stopGradient(), invLogit(logit.get().sub(step(logit.get(), [a, b, goal]))));
  });
}

const MAX_BESSEL_ARGUMENT = 1e8;

/** Computes log Iᵥ(x) from the terms of its power series that lie around the largest. */
export function logBesselI(v: Real, x: Real): Real {
  requireThat(() => v.gt(-1).and(x.ge(0)).and(x.lt(MAX_BESSEL_ARGUMENT)));
  return unchecked(() => {
    const inner = x.gt(0).and(x.lt(MAX_BESSEL_ARGUMENT)).select(x, 1);
    const logTerm = (k: Real) =>
      k
        .mul(2)
        .add(v)
        .mul(logOf(inner).sub(Math.LN2))
        .sub(logFactorial(k))
        .sub(logFactorial(k.add(v)));
    const peak = v.square().add(inner.square()).sqrt().sub(v).mul(0.5).floor();
    const reach = peak.sqrt().mul(9).add(20);
    const shift = logTerm(peak).stopGradient();
    const total = accumulated((add) =>
      loop([peak.sub(reach).max(0).toInt(), peak.add(reach).toInt()], (k) =>
        add(logTerm(k.toReal()).sub(shift).exp()),
      ),
    );
    return x.eq(0).select(v.eq(0).select(0, v.gt(0).select(-Infinity, Infinity)), total.log().add(shift));
  });
}

/** Gives x (x + step) (x + 2 step) and so on, with n factors. The product is a sum of logarithms, which needs no tape. */
export const factorialPower = (step: number) => (x: Real, n: Real) => {
  requireThat(() => n.ge(0));
  const overFactors = (term: (factor: Real) => Real) =>
    accumulated((add) => loop(n.toInt(), (k) => add(term(x.add(k.toReal().mul(step))))));
  const size = overFactors((factor) => factor.eq(0).select(1, factor.abs()).log()).exp();
  const halfNegatives = overFactors((factor) => factor.lt(0).select(0.5, 0));
  const vanishing = overFactors((factor) => factor.eq(0).select(factor.sub(1), 0)).add(1);
  const whole = x.floor().eq(x).select(size.add(0.5).floor().sub(size).stopGradient(), 0);
  return size.add(whole).mul(vanishing).mul(halfNegatives.floor().lt(halfNegatives).select(-1, 1));
};

/** The order is a whole number, so the function is even in that, and in x has the order's parity. */
export function besselI(order: Real, x: Real): Real {
  const size = logBesselI(order.abs(), x.abs()).exp();
  return x.lt(0).and(order.mul(0.5).floor().mul(2).lt(order)).select(size.neg(), size);
}
