/** This module holds constants, and the functions that apply to each element. */
import { real, type Real } from "../../kernel/index.ts";
import {
  expOf,
  gapsOf,
  hasLog,
  log1m,
  log1pOf,
  logOf,
  negated,
  oneMinus,
  over,
  sqrtOf,
  squared,
  withGaps,
} from "../bounded.ts";
import { lowering } from "../lowering.ts";
import { elementwise, scalar, type Value } from "../value.ts";
import { besselJ, besselK, besselY } from "./bessel.ts";
import {
  besselI,
  digamma,
  factorialPower,
  gamma,
  incompleteBeta,
  incompleteGamma,
  inverseIncompleteBeta,
  logAbsGamma,
  logBesselI,
  logMultiGamma,
  trigamma,
} from "./gamma.ts";
import { owensT } from "./integrals.ts";
import { lambertW } from "./lambert.ts";
import { anys, asInts, likeArguments, of, type Functions } from "./overload.ts";
import * as special from "./special.ts";

const { signed } = special;
const reciprocal = (x: Real) => over(real(1), x);

function asin(x: Real): Real {
  return x.div(oneMinus(x.square()).sqrt().add(1)).atan().mul(2);
}

const ceil = (x: Real) => x.neg().floor().neg();

/** Splits a number into two whose products are exact (Dekker 1971). */
function halves(x: Real): Real[] {
  const scaled = x.mul(2 ** 27 + 1);
  const high = scaled.sub(scaled.sub(x));
  return [high, x.sub(high)];
}

/** The remainder is exact, since rounding could move it by a whole divisor: fmod(1, 0.1) is almost 0.1. */
function fmod(x: Real, y: Real): Real {
  const quotient = x.div(y).abs().floor();
  lowering().require(quotient.lt(2 ** 53), "fmod is not supported for a quotient beyond 2^53.");
  const product = quotient.mul(y.abs());
  const [a, b] = halves(quotient);
  const [c, d] = halves(y.abs().stopGradient());
  const lost = a.mul(c).sub(product.stopGradient()).add(a.mul(d)).add(b.mul(c)).add(b.mul(d));
  const rest = x.abs().sub(product).sub(lost);
  return signed(x, rest.lt(0).select(rest.add(y.abs()), rest));
}

const isNaN = (x: Real) => x.isFinite().or(x.abs().gt(1)).not();
const ignoringNaN = (op: "min" | "max") => (x: Real, y: Real) =>
  isNaN(x).select(y, isNaN(y).select(x, x[op](y)));

/** These apply to each element of a container. */
const POINTWISE: Record<string, (...xs: Real[]) => Real> = {
  exp: expOf,
  exp2: (x) => expOf(x.mul(Math.LN2)),
  expm1: (x) => x.expm1(),
  log: logOf,
  log2: (x) => logOf(x).mul(Math.LOG2E),
  log10: (x) => logOf(x).mul(Math.LOG10E),
  log1p: log1pOf,
  log1m,
  sqrt: sqrtOf,
  cbrt: (x) => (hasLog(x) ? special.power(x, real(1 / 3)) : signed(x, special.power(x.abs(), real(1 / 3)))),
  square: squared,
  pow: special.power,
  inv: reciprocal,
  inv_sqrt: (x) => reciprocal(sqrtOf(x)),
  inv_square: (x) => reciprocal(squared(x)),
  hypot: (x, y) => x.square().add(y.square()).sqrt(),
  fabs: (x) => x.abs(),
  fmin: ignoringNaN("min"),
  fmax: ignoringNaN("max"),
  fdim: (x, y) => x.sub(y).max(0),
  fma: (x, y, z) => x.mul(y).add(z),
  floor: (x) => x.floor(),
  ceil,
  round: (x) => signed(x, x.abs().add(0.5).floor()),
  trunc: (x) => signed(x, x.abs().floor()),
  step: (x) => x.lt(0).select(0, 1),
  sin: (x) => x.sin(),
  cos: (x) => x.cos(),
  tan: (x) => x.sin().div(x.cos()),
  asin,
  acos: (x) => real(Math.PI / 2).sub(asin(x)),
  atan: (x) => x.atan(),
  atan2(y, x) {
    const steep = y.abs().gt(x.abs());
    const angle = steep.select(x, y).div(steep.select(y, x)).atan();
    const turn = signed(y, real(Math.PI));
    return steep.select(turn.mul(0.5).sub(angle), x.lt(0).select(angle.add(turn), angle));
  },
  sinh: (x) => x.expm1().sub(x.neg().expm1()).mul(0.5),
  cosh: (x) => x.exp().add(x.neg().exp()).mul(0.5),
  tanh: special.tanh,
  asinh: (x) =>
    signed(
      x,
      x
        .abs()
        .add(x.square().div(x.square().add(1).sqrt().add(1)))
        .log1p(),
    ),
  acosh: (x) => x.add(x.square().sub(1).sqrt()).log(),
  atanh: (x) => log1pOf(x).sub(log1m(x)).mul(0.5),
  logit: (p) => logOf(p).sub(log1m(p)),
  inv_logit: special.invLogit,
  log_inv_logit: special.logInvLogit,
  log1m_inv_logit: (x) => special.logInvLogit(x.neg()),
  inv_cloglog: (x) => withGaps(x.exp().neg().expm1().neg(), gapsOf(oneMinus(expOf(negated(expOf(x)))))),
  log1p_exp: special.log1pExp,
  log1m_exp: special.log1mExp,
  log_sum_exp: special.logAddExp,
  log_diff_exp: special.logDiffExp,
  log_mix: special.logMix,
  lmultiply: special.multiplyLog,
  lgamma: logAbsGamma,
  tgamma: gamma,
  lbeta: special.logBeta,
  lchoose: special.logChoose,
  erf: special.erf,
  erfc: special.erfc,
  Phi: special.Phi,
  Phi_approx: (x) => special.invLogit(x.square().mul(0.07056).add(1.5976).mul(x)),
  inv_Phi: special.invPhi,
  std_normal_qf: special.invPhi,
  std_normal_log_qf: special.invLogPhi,
  inv_erfc: (x) => special.invPhi(x.mul(0.5)).mul(-Math.SQRT1_2),
  owens_t: owensT,
  fmod,
  ldexp: (x, n) => x.mul(n.mul(Math.LN2).exp()),
  multiply_log: special.multiplyLog,
  binary_log_loss: (y, p) =>
    special
      .multiplyLog(y, p)
      .add(special.multiplyLog1m(oneMinus(y), p))
      .neg(),
  log_inv_logit_diff: (x, y) =>
    special
      .logInvLogit(x)
      .add(special.logInvLogit(y.neg()))
      .add(special.log1mExp(y.sub(x))),
  beta: (a, b) => special.logBeta(a, b).exp(),
  digamma,
  trigamma,
  lmgamma: logMultiGamma,
  gamma_p: incompleteGamma(false),
  gamma_q: incompleteGamma(true),
  inc_beta: incompleteBeta,
  inv_inc_beta: inverseIncompleteBeta,
  lambert_w0: lambertW(true),
  lambert_wm1: lambertW(false),
  log_rising_factorial: special.logRising,
  log_falling_factorial: (x, n) => special.logRising(x.sub(n).add(1), n),
  bessel_first_kind: besselJ,
  bessel_second_kind: besselY,
  modified_bessel_second_kind: besselK,
  modified_bessel_first_kind: besselI,
  log_modified_bessel_first_kind: logBesselI,
};

const CONSTANTS = {
  pi: Math.PI,
  e: Math.E,
  sqrt2: Math.SQRT2,
  log2: Math.LN2,
  log10: Math.LN10,
  not_a_number: NaN,
  machine_precision: Number.EPSILON,
  positive_infinity: Infinity,
  negative_infinity: -Infinity,
};

/** These give ints. */
const WHOLE: Record<string, (...xs: Real[]) => Real> = {
  int_step: (x) => x.gt(0).select(1, 0),
  is_nan: (x) => isNaN(x).select(1, 0),
  is_inf: (x) => x.isFinite().not().and(x.abs().gt(1)).select(1, 0),
  choose(n, k) {
    const value = special.logChoose(n, k.min(n)).exp().add(0.5).floor();
    lowering().require(k.gt(n).or(value.lt(2 ** 31)), "This binomial coefficient is too large for an int.");
    return k.gt(n).select(0, value);
  },
};

const mapped = (table: typeof POINTWISE, finish = (x: Value, _args: Value[]) => x): Functions =>
  Object.fromEntries(
    Object.entries(table).map(([name, f]) => [
      name,
      of(anys(f.length), (...args) => finish(elementwise(args, `The arguments of ${name}`, f), args)),
    ]),
  );

export const SCALAR_FUNCTIONS: Functions[] = [
  Object.fromEntries(Object.entries(CONSTANTS).map(([name, value]) => [name, of([], () => scalar(value))])),
  mapped(POINTWISE),
  mapped(WHOLE, asInts),
  mapped(
    { abs: (x) => x.abs(), rising_factorial: factorialPower(1), falling_factorial: factorialPower(-1) },
    (result, args) => likeArguments(args, result),
  ),
];
