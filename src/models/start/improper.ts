/** Looks along lines for mass that has no end. What it finds is sure, short of round-off; it does not find everything. */
import { greatestIndex } from "d3-array";
import { widestCoordinates, type Fit } from "./fit.ts";
import { axis, distance, moved, type HostDensity, type Point } from "./host-density.ts";
import { endlessFunnel } from "./funnel.ts";

const ROUND_OFF = 1e-3;
/** These are distances at which a tail is compared. A slanted line is known too roughly to be followed far. */
const DISTANCES = { linear: [1e20, 1e30], logarithmic: [64, 128], farthest: [1e5, 2e5], slanted: [1e3, 1e5] };
/** An axis is followed as if it were at most this many times as long as the coordinates' scales. */
const LONGEST_AXIS = 1e4;
const FURTHER = 1e4;
/** Only a density without bound lets the optimiser reach this height. */
const UNBOUNDED_HEIGHT = 1e90;

const towards = (name: string, sign: number, bounded: boolean) =>
  `as ${name} goes ${sign > 0 ? "up" : "down"}${bounded ? " to the end of its range" : ""}`;

/** `from` must be a typical point, since a proper density may well have one line along which it is not. */
export function impropriety(density: HostDensity, from: Point, fit: Fit): string | undefined {
  const { at, names, logarithmic } = density;
  const { axes, scales } = fit;
  const dim = names.length;
  function endless(direction: Float64Array, kind: keyof typeof DISTANCES, origin = from): boolean {
    const height = (t: number) => at(moved(origin.x, t, direction)).value;
    const [near, far] = DISTANCES[kind];
    // The mass per doubling of the distance must fall; in a logarithm, the density itself.
    const allowance = kind === "logarithmic" || kind === "farthest" ? 0 : Math.log(far / near);
    const first = height(near);
    const second = height(far);
    // A very wide density may only begin to fall this far out, and one that overflows here cannot show it.
    if (kind === "farthest") return !(second > -Infinity && second < first - ROUND_OFF);
    return first > -Infinity && second + allowance > first - ROUND_OFF && second > origin.value - 1e3;
  }
  if (from.value > UNBOUNDED_HEIGHT) return "but grows without bound";

  for (const i of widestCoordinates(density, fit)) {
    for (const sign of [1, -1]) {
      // A tail is measured in the units of the density itself.
      const unit = logarithmic[i] ? 1 : Math.max(1, scales[i], Math.abs(from.x[i]));
      const direction = axis(dim, i).map((x) => sign * unit * x);
      if (
        logarithmic[i]
          ? endless(direction, "logarithmic") && endless(direction, "farthest")
          : endless(direction, "linear")
      )
        return towards(names[i], sign, logarithmic[i]);
    }
  }
  // The axes come flattest first.
  const ridge =
    dim > 1 &&
    axes.slice(0, 2).find((direction) => {
      const length = distance(direction, new Float64Array(dim), scales);
      // Only rounding ends the axis along a level ridge, and a draw along it lies too far out to start from.
      const [unit, origin] = length > LONGEST_AXIS ? [LONGEST_AXIS / length, fit.centre] : [1, from];
      // Beside a narrow peak a low plateau may look endless, so a short axis is also followed much further.
      const factors = length > LONGEST_AXIS ? [1] : [1, FURTHER];
      return [unit, -unit].some((step) =>
        factors.every((factor) =>
          endless(
            direction.map((x) => factor * step * x),
            "slanted",
            origin,
          ),
        ),
      );
    });
  if (!ridge) {
    const funnel = endlessFunnel(density, fit);
    return funnel && towards(names[funnel.coordinate], funnel.sign, true);
  }
  const sizes = Array.from(ridge, Math.abs);
  const [first, second] = [0, 1].map(() => {
    const i = greatestIndex(sizes)!;
    sizes[i] = -1;
    return names[i];
  });
  return `along a line on which ${first} and ${second} change together`;
}
