/**
 * This module holds special functions, written in the kernel language so that they run on either engine and
 * differentiate like any other code. Both sides of a `select` are computed, so each side's argument is first clamped to
 * where that side is finite.
 */
import { requireThat, loop, real, unchecked, variable, type Real } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import {
  expOf,
  gapFrom,
  gapsOf,
  hasLog,
  log1m,
  logOf,
  logisticGaps,
  oneMinus,
  over,
  squared,
  times,
  withGaps,
} from "../bounded.ts";

export const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

export const inverse = (x: Real) => real(1).div(x);
export const signed = (sign: Real, x: Real) => sign.lt(0).select(x.neg(), x);

/** Gives a value that was computed with `x` held, with its slope in `x`. */
export const withSlope = (value: Real, slope: Real, x: Real) =>
  value.add(slope.isFinite().select(slope, 0).stopGradient().mul(x.sub(x.stopGradient())));

export const log1pExp = (x: Real) => unchecked(() => x.max(0).add(x.abs().neg().exp().log1p()));
export const logInvLogit = (x: Real) => log1pExp(x.neg()).neg();

export function invLogit(x: Real): Real {
  const small = x.abs().neg().exp();
  return withGaps(
    unchecked(() => x.lt(0).select(small, 1).div(small.add(1))),
    logisticGaps(() => x),
  );
}

/** This follows Mächler (2012). */
export function log1mExp(x: Real): Real {
  requireThat(() => x.lt(0));
  return unchecked(() => x.gt(-Math.LN2).select(x.expm1().neg().log(), log1m(x.min(-Math.LN2).exp())));
}

export function logAddExp(a: Real, b: Real): Real {
  const first = a.ge(b);
  const high = first.select(a, b);
  const low = first.select(b, a);
  return unchecked(() => high.add(high.max(-1e38).sub(low).abs().neg().exp().log1p()));
}

export const logDiffExp = (a: Real, b: Real) => a.add(log1mExp(b.sub(a)));

/** Computes a log x, which is 0 where both are. */
export function multiplyLog(a: Real, x: Real): Real {
  if (!hasLog(x)) return a.mul(a.eq(0).and(x.eq(0)).select(1, x).log());
  // The exponential of −∞ is a true 0.
  const log = logOf(x);
  return a.mul(a.eq(0).and(log.lt(-1e38)).select(0, log));
}

export function multiplyLog1m(a: Real, x: Real): Real {
  const rest = oneMinus(x);
  return hasLog(rest) ? multiplyLog(a, rest) : a.mul(log1m(a.eq(0).and(x.eq(1)).select(0, x)));
}

export function tanh(x: Real): Real {
  const e = x.abs().mul(-2).expm1();
  const { lower, upper } = logisticGaps(() => x.mul(2));
  return withGaps(
    unchecked(() => signed(x, e.neg().div(e.add(2)))),
    {
      lower: gapFrom(-1, () => lower.log().add(Math.LN2)),
      upper: gapFrom(1, () => upper.log().add(Math.LN2)),
    },
  );
}

const MAX_PRODUCT_LENGTH = 64;

function wholePower(x: Real, n: number): Real {
  if (n < 0) return over(real(1), wholePower(x, -n));
  if (n <= 1) return n === 0 ? real(1) : x;
  const half = squared(wholePower(x, n >> 1));
  return n % 2 === 0 ? half : times(half, x);
}

export function power(x: Real, y: Real): Real {
  const n = y.node.kind === "constant" ? y.node.value : NaN;
  if (Number.isInteger(n) && Math.abs(n) <= MAX_PRODUCT_LENGTH) return wholePower(x, n);
  if (hasLog(x)) return withGaps(multiplyLog(y, x).exp(), gapsOf(expOf(times(y, logOf(x)))));
  requireThat(() =>
    x
      .gt(0)
      .or(x.eq(0).and(y.ge(0)))
      .or(x.lt(0).and(y.floor().eq(y))),
  );
  const size = unchecked(() => x.eq(0).select(1, x.abs()).log().mul(y).exp());
  const odd = y.mul(0.5).floor().mul(2).eq(y).not();
  return x.eq(0).select(y.eq(0).select(1, 0), x.lt(0).and(odd).select(size.neg(), size));
}

/** From here on, the terms of Stirling's series below reach double precision. */
const SHIFT = 8;
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];

function stirlingRest(z: Real): Real {
  const r = inverse(z);
  return STIRLING.map(real)
    .reduceRight((rest, c) => rest.mul(r.square()).add(c))
    .mul(r);
}

const productOver = (from: number, to: number, factor: (k: number) => Real) =>
  Array.from({ length: to - from }, (_, k) => factor(from + k)).reduce((a, b) => a.mul(b));

export function logGamma(x: Real): Real {
  requireThat(() => x.gt(0));
  return unchecked(() => {
    const small = x.lt(SHIFT);
    const clamped = x.min(SHIFT);
    const z = small.select(x.add(SHIFT), x);
    const shift = small
      .select(
        productOver(0, SHIFT, (k) => clamped.add(k)),
        1,
      )
      .log();
    return z.sub(0.5).mul(z.log()).sub(z).add(LOG_ROOT_TWO_PI).add(stirlingRest(z)).sub(shift);
  });
}

/** Computes log(xᵃ exp(−x) / Γ(a)). For a large a, Stirling's series lets the leading terms cancel exactly. */
export function logGammaKernel(a: Real, x: Real, logX: Real): Real {
  const z = a.max(SHIFT);
  const excess = x.sub(z).div(z);
  const logRatio = excess.gt(-0.5).select(excess.max(-0.5).log1p(), logX.sub(z.log()));
  const large = z.mul(logRatio.sub(excess)).add(z.log().mul(0.5)).sub(LOG_ROOT_TWO_PI).sub(stirlingRest(z));
  return a.ge(SHIFT).select(large, a.mul(logX).sub(x).sub(logGamma(a)));
}

/** Computes log Γ(x + d) − log Γ(x), without the cancellation that a large x would bring. */
export function logRising(x: Real, d: Real): Real {
  requireThat(() => x.gt(0).and(x.add(d).gt(0)));
  return unchecked(() => {
    const z = x.add(SHIFT);
    const ratio = (k: number) => d.div(x.add(k)).add(1);
    const shift = productOver(0, SHIFT / 2, ratio)
      .log()
      .add(productOver(SHIFT / 2, SHIFT, ratio).log());
    const leading = z
      .sub(0.5)
      .mul(d.div(z).log1p())
      .add(d.mul(z.add(d).log().sub(1)));
    return leading
      .add(stirlingRest(z.add(d)))
      .sub(stirlingRest(z))
      .sub(shift);
  });
}

export function logBeta(a: Real, b: Real): Real {
  const first = a.ge(b);
  const large = first.select(a, b);
  const small = first.select(b, a);
  return logGamma(small).sub(logRising(large, small));
}

export const logFactorial = (n: Real) => logGamma(n.add(1));
export const logChoose = (n: Real, k: Real) => logBeta(k.add(1), n.sub(k).add(1)).add(n.log1p()).neg();

/** Computes exp(z²) erfc(z), by its series near 0 and its continued fraction beyond. */
function scaledErfc(z: number): number {
  if (z < 1) {
    let term = z;
    const series = z + total(40, (n) => (term *= (2 * z * z) / (2 * n + 3)));
    return Math.exp(z * z) - (2 / Math.sqrt(Math.PI)) * series;
  }
  let fraction = z;
  for (let n = 400; n > 0; n--) fraction = z + n / 2 / fraction;
  return 1 / (Math.sqrt(Math.PI) * fraction);
}

/** With t = 2 / (2 + z), log(exp(z²) erfc(z) / t) is smooth on all of 0 ≤ t ≤ 1. This is its Chebyshev series. */
const ERFC_SERIES = ((terms: number) => {
  const angle = (k: number) => (Math.PI * (k + 0.5)) / terms;
  const samples = tabulate(terms, (k) => {
    const t = (1 + Math.cos(angle(k))) / 2;
    return Math.log(scaledErfc(2 / t - 2) / t);
  });
  return tabulate(terms, (j) => (2 / terms) * total(terms, (k) => samples[k] * Math.cos(j * angle(k))));
})(24);

/** The argument must not be negative. */
function logErfc(z: Real): Real {
  const t = inverse(z.add(2)).mul(2);
  const twice = t.mul(4).sub(2);
  let next = real(0);
  let after = real(0);
  for (const c of ERFC_SERIES.slice(1).reverse()) [next, after] = [twice.mul(next).sub(after).add(c), next];
  return t.log().sub(z.square()).add(twice.mul(next).add(ERFC_SERIES[0]).mul(0.5).sub(after));
}

/** Gives the log of a symmetric distribution function at x, from the log of the mass beyond |x|. */
const fromTail = (x: Real, logTail: Real) => x.lt(0).select(logTail, log1m(logTail.exp()));

export const logPhi = (x: Real) =>
  unchecked(() => fromTail(x, logErfc(x.abs().mul(Math.SQRT1_2)).sub(Math.LN2)));

export function Phi(x: Real): Real {
  const logTail = unchecked(() => logErfc(x.abs().mul(Math.SQRT1_2)).sub(Math.LN2));
  const logBelow = unchecked(() => fromTail(x, logTail));
  return withGaps(logBelow.exp(), {
    lower: gapFrom(0, () => logBelow),
    upper: gapFrom(1, () => x.lt(0).select(log1m(logTail.exp()), logTail)),
  });
}

export const erf = (x: Real) => unchecked(() => signed(x, logErfc(x.abs()).expm1().neg()));
export const erfc = (x: Real) => logPhi(x.mul(-Math.SQRT2)).exp().mul(2);

/** Newton's method runs on log Φ, which is concave, so that it converges from the tail inwards. */
function lowerQuantile(logMass: Real): Real {
  const x = variable(logMass.mul(-2).sqrt().neg());
  loop(7, () =>
    x.update((z) => {
      const level = logPhi(z);
      return z.sub(level.sub(logMass).mul(level.add(z.square().mul(0.5)).add(LOG_ROOT_TWO_PI).exp()));
    }),
  );
  return x.get();
}

export function invPhi(p: Real): Real {
  requireThat(() => p.gt(0).and(p.lt(1)));
  return unchecked(() => lowerQuantile(p.min(oneMinus(p)).log()).mul(p.le(0.5).select(1, -1)));
}

export function invLogPhi(logMass: Real): Real {
  requireThat(() => logMass.lt(0));
  const lower = logMass.le(-Math.LN2);
  return unchecked(() => lowerQuantile(lower.select(logMass, log1mExp(logMass))).mul(lower.select(1, -1)));
}

const FRACTION_DEPTH = 60;

/** Computes the continued fraction of the incomplete beta function (DLMF 8.17.22), for x below (a + 1) / (a + b + 2). */
function betaFraction(x: Real, a: Real, b: Real): Real {
  const rest = variable(real(1));
  loop(FRACTION_DEPTH, (k) => {
    const m = real(FRACTION_DEPTH - 1).sub(k.toReal());
    const n = m.add(1);
    const base = a.add(m.mul(2));
    const even = n
      .mul(b.sub(n))
      .mul(x)
      .div(base.add(1).mul(base.add(2)));
    const odd = a
      .add(m)
      .mul(a.add(b).add(m))
      .mul(x)
      .div(base.mul(base.add(1)));
    rest.update((deeper) => oneMinus(odd.div(even.div(deeper).add(1))));
  });
  return inverse(rest.get());
}

export function logStudentCdf(t: Real, nu: Real): Real {
  return unchecked(() => {
    const a = nu.mul(0.5);
    const half = real(0.5);
    const spread = nu.add(t.square());
    const far = t.square().mul(a.add(1)).gt(nu.mul(1.5));
    const fraction = betaFraction(
      far.select(nu, t.square()).div(spread),
      far.select(a, half),
      far.select(half, a),
    );
    const rest = fraction
      .log()
      .sub(a.mul(t.square().div(nu).log1p()))
      .sub(spread.log().mul(0.5))
      .sub(logBeta(a, half));
    const outer = far.select(t.abs(), 1).div(nu).log().add(rest);
    const inner = half.sub(far.select(0, t.abs().mul(rest.exp()))).log();
    return fromTail(t, far.select(outer, inner));
  });
}

/** Computes log(θ exp a + (1 − θ) exp b). A component of weight 0 is left out, so that its gradient is not 0 · ∞. */
export function logMix(theta: Real, a: Real, b: Real): Real {
  const weighted = (weight: Real, x: Real) =>
    hasLog(weight)
      ? logOf(weight).add(x)
      : weight.eq(0).select(-Infinity, weight.eq(0).select(1, weight).log().add(x));
  return logAddExp(weighted(theta, a), weighted(oneMinus(theta), b));
}
