/** This module holds special functions that are computed by quadrature. */
import { real, unchecked, type Real } from "../../kernel/index.ts";
import { gaussRule } from "../../numerics/legendre.ts";
import { hostMemory } from "../host-lowering.ts";
import { fixed, sumOver } from "../value.ts";
import { inverse, logPhi, signed } from "./special.ts";

const RULE = gaussRule(32, 1);
const NODES = Float64Array.from(RULE, ({ at }) => at);
const WEIGHTS = Float64Array.from(RULE, ({ weight }) => weight);

/** Integrates from 0 to `end`. */
export function integral(end: Real, f: (x: Real) => Real): Real {
  const [nodes, weights] = [NODES, WEIGHTS].map(hostMemory);
  return sumOver(fixed(RULE.length), (k) => f(nodes.at(k).mul(end)).mul(weights.at(k))).mul(end);
}

/** Computes 1 − cos t. A GPU's sine has only absolute precision, so small angles take Taylor's series. */
export function versine(t: Real): Real {
  const square = t.square().min(1);
  let series = real(1);
  for (let n = 18; n > 2; n -= 2) series = real(1).sub(series.mul(square).div(n * (n - 1)));
  return t.abs().lt(1).select(series.mul(square).mul(0.5), real(1).sub(t.cos()));
}

/** Computes log I₀(x) − x, for an x that is not negative. The range ends where the integrand is negligible. */
export const logScaledBesselI0 = (x: Real) =>
  unchecked(() => {
    const end = real(11).div(x.stopGradient().max(1).sqrt()).min(Math.PI);
    return integral(end, (t) => versine(t).mul(x.neg()).exp())
      .div(Math.PI)
      .log();
  });

/** Owen (1956) gives the integral, and the reflection that keeps its range within 1. */
export const owensT = (h: Real, a: Real) =>
  unchecked(() => {
    const steep = a.abs().gt(1);
    const slope = steep.select(a.abs(), 1);
    const height = h.abs().mul(slope);
    const end = steep.select(inverse(slope), a.abs()).min(real(9).div(height.stopGradient().max(1)));
    const direct = integral(end, (x) => {
      const spread = x.square().add(1);
      return height.square().mul(-0.5).mul(spread).exp().div(spread);
    }).div(2 * Math.PI);
    const [near, far] = [h.abs(), height].map((z) => logPhi(z.neg()).exp());
    return signed(a, steep.select(near.add(far).mul(0.5).sub(near.mul(far)).sub(direct), direct));
  });
