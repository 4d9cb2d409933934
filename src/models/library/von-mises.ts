/** This module holds the distribution function of the von Mises distribution. */
import { real, type Real } from "../../kernel/index.ts";
import { fromUpperTail } from "./family.ts";
import type { Tails } from "./incomplete.ts";
import { integral, logScaledBesselI0, versine } from "./integrals.ts";
import { logAddExp, logDiffExp } from "./special.ts";

const TURN = 2 * Math.PI;
const wrapped = (angle: Real) => angle.sub(angle.div(TURN).add(0.5).floor().mul(TURN));

/** Computes the log of the mass from an angle that is not negative to π, for a mode at 0. */
function logTail(angle: Real, kappa: Real): Real {
  // The range ends where the integrand has fallen by exp(−40).
  const fallen = versine(angle)
    .add(real(40).div(kappa.max(1)))
    .stopGradient();
  const half = fallen
    .min(1.99)
    .div(real(2).sub(fallen.min(1.99)))
    .sqrt()
    .atan();
  const length = fallen.lt(1.99).select(half.mul(2), Math.PI).sub(angle).max(0).add(1e-30);
  const start = versine(angle);
  return integral(length, (t) =>
    start
      .sub(versine(angle.add(t)))
      .mul(kappa)
      .exp(),
  )
    .log()
    .sub(start.mul(kappa))
    .sub(logScaledBesselI0(kappa))
    .sub(Math.log(2 * Math.PI));
}

function centredTails(angle: Real, kappa: Real): Tails {
  const [near, far] = fromUpperTail(logTail(angle.abs(), kappa));
  return [angle.lt(0).select(far, near), angle.lt(0).select(near, far)];
}

/** The outcome and −π cut the circle into two arcs. The outer one holds the point opposite the mode. */
export function vonMisesTails(y: Real, mu: Real, kappa: Real): Tails {
  const [start, end] = [real(-Math.PI), y].map((point) => wrapped(point.sub(mu)));
  const first = start.min(end);
  const [low, high] = [first, start.max(end)].map((angle) => centredTails(angle, kappa));
  const left = first.lt(0);
  const inner = logDiffExp(left.select(high[0], low[1]), left.select(low[0], high[1]));
  const outer = logAddExp(low[0], high[1]);
  return [start.le(end).select(inner, outer), start.le(end).select(outer, inner)];
}
