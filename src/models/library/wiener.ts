/** This module holds the time at which a diffusion first reaches the upper of two boundaries. */
import { real, type Real } from "../../kernel/index.ts";
import { fixed, sumOver } from "../value.ts";
import { NOT_NEGATIVE, POSITIVE, PROBABILITY, REAL, type Univariate } from "./family.ts";
import { integral } from "./integrals.ts";
import { LOG_ROOT_TWO_PI } from "./special.ts";

/** On its own side of this time, each series reaches double precision within the terms below. */
const CROSSOVER = 0.5;

/** Gives the log density without drift, for boundaries 1 apart and a start `w` away (Navarro and Fuss 2009). */
function logStandardDensity(time: Real, w: Real): Real {
  const early = time.lt(CROSSOVER);
  const [short, long] = [early.select(time, CROSSOVER), early.select(CROSSOVER, time)];
  // Each series is divided by its leading exponential.
  const images = sumOver(fixed(7), (i) => {
    const distance = w.add(i.sub(3).mul(2).toReal());
    return distance.mul(w.square().sub(distance.square()).div(short.mul(2)).exp());
  });
  const modes = sumOver(fixed(5), (i) => {
    const k = i.add(1).toReal();
    return k.mul(k.mul(w).mul(Math.PI).sin()).mul(
      real(1)
        .sub(k.square())
        .mul(long)
        .mul(Math.PI ** 2 / 2)
        .exp(),
    );
  });
  return early.select(
    images
      .log()
      .sub(w.square().div(short.mul(2)))
      .sub(short.log().mul(1.5))
      .sub(LOG_ROOT_TWO_PI),
    modes
      .mul(Math.PI)
      .log()
      .sub(long.mul(Math.PI ** 2 / 2)),
  );
}

/** A normal drift of standard deviation `spread` can be integrated out in closed form (Blurton et al. 2017). */
function logDensity(time: Real, alpha: Real, beta: Real, delta: Real, spread?: Real): Real {
  const w = real(1).sub(beta);
  const distance = alpha.mul(w);
  const plain = logStandardDensity(time.div(alpha.square()), w).sub(alpha.log().mul(2));
  const drift = delta.mul(distance.sub(delta.mul(time).mul(0.5)));
  if (!spread) return plain.add(drift);
  const widening = spread.square().mul(time);
  const widened = drift.add(distance.mul(spread).square().mul(0.5)).div(widening.add(1));
  return plain.add(widened).sub(widening.log1p().mul(0.5));
}

const elapsed = (y: Real, tau: Real) => y.gt(tau).select(y.sub(tau), 1);

export const wiener: Univariate = {
  args: { y: POSITIVE, alpha: POSITIVE, tau: NOT_NEGATIVE, beta: PROBABILITY, delta: REAL },
  support: (y, _, tau) => y.gt(tau),
  terms: (y, alpha, tau, beta, delta) => [logDensity(elapsed(y, tau), alpha, beta, delta)],
};

export const wienerWithVaryingDrift: Univariate = {
  ...wiener,
  args: { ...wiener.args, var_delta: NOT_NEGATIVE },
  terms: (y, alpha, tau, beta, delta, spread) => [logDensity(elapsed(y, tau), alpha, beta, delta, spread)],
};

/** The start and the delay are uniform too, and are integrated out by quadrature. */
export const fullWiener: Univariate = {
  args: { ...wienerWithVaryingDrift.args, var_beta: NOT_NEGATIVE, var_tau: NOT_NEGATIVE },
  support: (y, _, tau, beta, __, ___, width) => y.gt(tau).and(width.lt(beta.min(real(1).sub(beta)).mul(2))),
  terms(y, alpha, tau, beta, delta, spread, width, lag) {
    const time = elapsed(y, tau);
    const reach = lag.min(time);
    const logAt = (u: Real, v: Real) =>
      logDensity(time.sub(reach.mul(u)), alpha, beta.add(width.mul(v.sub(0.5))), delta, spread);
    const shift = logAt(real(0), real(0.5)).stopGradient();
    const mean = integral(real(1), (u) => integral(real(1), (v) => logAt(u, v).sub(shift).exp()));
    return [
      mean
        .log()
        .add(shift)
        .add(time.div(lag.max(time)).log()),
    ];
  },
};
