/** This module holds the time at which a diffusion first reaches the upper of two boundaries. */
import { real, type Real } from "../../kernel/index.ts";
import { fixed, sumOver } from "../value.ts";
import { NOT_NEGATIVE, POSITIVE, PROBABILITY, REAL, type Univariate } from "./family.ts";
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

export const wiener: Univariate = {
  args: { y: POSITIVE, alpha: POSITIVE, tau: NOT_NEGATIVE, beta: PROBABILITY, delta: REAL },
  support: (y, _, tau) => y.gt(tau),
  terms(y, alpha, tau, beta, delta) {
    const time = y.gt(tau).select(y.sub(tau), 1);
    const w = real(1).sub(beta);
    return [
      logStandardDensity(time.div(alpha.square()), w).add(
        delta.mul(alpha.mul(w).sub(delta.mul(time).mul(0.5))),
      ),
      alpha.log().mul(-2),
    ];
  },
};
