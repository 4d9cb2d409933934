/**
 * This module implements Richards' equation without gravity, for θ = θ_s e^{βψ} and K = K_s e^{αψ}. The head is 0 along
 * the bottom, and −10 on a strip of the top and at first. Kirchhoff's variable v, which runs from 0 to 1, makes the
 * flux linear, and the storage too if α = β.
 */
import {
  bool,
  requireThat,
  local,
  loop,
  loopWhile,
  variable,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { atLattice, outflowOf, volumesOf, type Scheme } from "./lattice.ts";

const DRY_HEAD = -10;
const POROSITY = 0.5;
const PICARD = { max: 200, tolerance: 1e-6 };

export interface Soil {
  alpha: number;
  beta: number;
  strip: [from: number, to: number];
  step: number;
  steps: number;
}

/** Gives three series of backward-Euler steps: the flow out through the strip, that in through the bottom, and the water held. */
export function infiltration(
  { side, prepare }: Scheme,
  { alpha, beta, strip, step, steps }: Soil,
): (logK: Vector) => Store {
  const dry = Math.exp(alpha * DRY_HEAD);
  const flow = (1 - dry) / alpha;
  const power = beta / alpha;
  const drains = (i: number, j: number) =>
    j === side - 1 && i / (side - 1) > strip[0] - 1e-9 && i / (side - 1) < strip[1] + 1e-9;
  const outlet = atLattice(side, (i, j) => Number(drains(i, j)));
  const bottom = atLattice(side, (_, j) => Number(j === 0));
  const free = atLattice(side, (i, j) => Number(j > 0 && !drains(i, j)));
  const volumes = volumesOf(side);
  /** This is θ over `flow`, but for a constant. */
  const contentOf = (v: Real) =>
    power === 1
      ? v.mul(POROSITY * alpha)
      : v
          .mul(1 - dry)
          .add(dry)
          .max(dry / 2)
          .log()
          .mul(power)
          .exp()
          .sub(1)
          .mul(POROSITY / flow);
  // With the steepest slope of that, one factorisation serves every iteration, and they converge (List and Radu 2016).
  const capacity = POROSITY * beta * Math.max(1, dry ** (power - 1));

  return (logK) => {
    const network = prepare(logK)();
    const solve = network.solver(free, volumes.scale(capacity / step));
    const v = bottom.stored();
    const series = local(3 * steps);
    const outflow = outflowOf(side, network.fluxes(v)).stored();
    loop(steps, (k) => {
      const before = v.map(contentOf).stored();
      const moving = variable(bool(true));
      loopWhile(
        power === 1 ? 1 : PICARD.max,
        () => moving.get(),
        () => {
          const change = before
            .sub(v.map(contentOf))
            .times(volumes)
            .scale(1 / step)
            .sub(outflow)
            .stored();
          solve(change);
          v.accumulate(change);
          outflow.assign(outflowOf(side, network.fluxes(v)));
          moving.set(power === 1 ? bool(false) : change.squaredNorm().gt(v.length * PICARD.tolerance ** 2));
        },
      );
      requireThat(() => moving.get().not());
      [outflow.dot(outlet).neg(), outflow.dot(bottom), v.map(contentOf).dot(volumes)].forEach((value, row) =>
        series.set(k.add(row * steps), value.mul(flow)),
      );
    });
    return series;
  };
}
