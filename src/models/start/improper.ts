/** Looks along lines for mass that has no end. What it finds is sure, short of round-off; it does not find everything. */
import { greatestIndex } from "d3-array";
import type { Fit } from "./fit.ts";
import { axis, moved, type Landscape, type Point } from "./landscape.ts";

const ROUND_OFF = 1e-3;
/** Distances at which a tail is compared. A slanted line is known too roughly to be followed far. */
const STATIONS = { linear: [1e20, 1e30], logarithmic: [64, 128], slanted: [1e3, 1e4] };
/** A height that only a density without bound lets a climb reach. */
const SOARING = 1e100;

/** `from` must be a typical point, since a proper density may well have one line along which it is not. */
export function impropriety(
  { at, names, logarithmic }: Landscape,
  from: Point,
  { axes }: Fit,
): string | undefined {
  const dim = names.length;
  function endless(direction: Float64Array, kind: keyof typeof STATIONS): boolean {
    const height = (t: number) => at(moved(from.x, t, direction)).value;
    const [near, far] = STATIONS[kind];
    // The mass per doubling of the distance must fall; in a logarithm, the density itself.
    const allowance = kind === "logarithmic" ? 0 : Math.log(far / near);
    const [first, second] = [height(near), height(far)];
    return first > -Infinity && second + allowance > first - ROUND_OFF && second > from.value - 1e3;
  }
  if (from.value > SOARING) return "but grows without bound";

  for (const [i, name] of names.entries()) {
    for (const sign of [1, -1]) {
      const direction = axis(dim, i).map((x) => sign * x);
      if (endless(direction, logarithmic[i] ? "logarithmic" : "linear"))
        return `as ${name} goes ${sign > 0 ? "up" : "down"}${logarithmic[i] ? " to the end of its range" : ""}`;
    }
  }
  // The axes come flattest first.
  const ridge =
    dim > 1 &&
    axes.slice(0, 2).find((direction) =>
      [1, -1].some((sign) =>
        endless(
          direction.map((x) => sign * x),
          "slanted",
        ),
      ),
    );
  if (!ridge) return undefined;
  const sizes = Array.from(ridge, Math.abs);
  const [first, second] = [0, 1].map(() => {
    const i = greatestIndex(sizes)!;
    sizes[i] = -1;
    return names[i];
  });
  return `along a line on which ${first} and ${second} change together`;
}
