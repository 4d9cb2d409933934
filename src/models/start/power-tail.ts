/** This module reads the index of a power-law tail off the density itself, far beyond where any walker goes. */
import { least } from "d3-array";
import { widestCoordinates, type Fit } from "./fit.ts";
import type { HostDensity, Point } from "./host-density.ts";

/** The tail is compared at these logs of the distance, in the density's own units. */
const LOG_DISTANCES = [40, 60, 80];
const ROUND_OFF = 1e-3;
/** A power law has the same index at every distance, to within this. A very wide log-normal does not. */
const STRAIGHT = 1e-7;

export interface PowerTail {
  name: string;
  /** The mass beyond x falls as x to minus this power. Up to 1 there is no mean, and up to 2 no variance. */
  index: number;
}

/**
 * Finds the heaviest tail that has no variance, if there is one. A moment that is infinite with the other coordinates
 * held at a typical point is infinite in the marginal too, though the converse fails.
 */
export function powerTail(density: HostDensity, from: Point, fit: Fit): PowerTail | undefined {
  const { at, names, logarithmic, constrained } = density;
  function indexOf(i: number, sign: number): number {
    const unit = Math.max(fit.scales[i], Math.abs(from.x[i]));
    const pointAt = (log: number) =>
      from.x.with(i, from.x[i] + sign * (logarithmic[i] ? log : unit * Math.exp(log)));
    // This is the log of the mass in each factor e of the distance.
    const logMass = (log: number) => at(pointAt(log)).value + (logarithmic[i] ? 0 : log);
    const [near, middle, far] = LOG_DISTANCES;
    const first = logMass(near);
    if (!(first > from.value - 10 * near)) return Infinity;
    const second = logMass(middle);
    const [inner, outer] = [(first - second) / (middle - near), (second - logMass(far)) / (far - middle)];
    if (!(Math.abs(inner - outer) < STRAIGHT && outer > 0 && outer < 2 + ROUND_OFF)) return Infinity;
    // A logarithm may lead to a bound, where a slow fall is no tail.
    const size = (log: number) => Math.abs(constrained!(pointAt(log), i));
    const grows = !logarithmic[i] || size(far) > Math.exp((far - middle) / 2) * size(middle);
    return grows ? outer - ROUND_OFF : Infinity;
  }
  const tails = widestCoordinates(density, fit).map((i) => ({
    name: names[i],
    index: Math.min(indexOf(i, 1), indexOf(i, -1)),
  }));
  return least(
    tails.filter(({ index }) => index < Infinity),
    ({ index }) => index,
  );
}
