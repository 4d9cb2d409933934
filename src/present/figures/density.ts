/** Densities on grids, and their contours. */
import { blur2, max } from "d3-array";
import { contours } from "d3-contour";
import { quantileSorted, tabulate, total } from "../../numerics/arrays.ts";

export type Interval = [from: number, to: number];
/** Closed rings in the target's coordinates, as x, y, x, y, … They are filled by the even–odd rule. */
export type Level = Float32Array[];

/** These are the mass inside each contour, from the outermost in. */
export const MASSES = [0.995, 0.97, 0.9, 0.78, 0.6, 0.4, 0.2];

export const widened = ([from, to]: Interval, share: number): Interval => [
  from - share * (to - from),
  to + share * (to - from),
];
export const centreOf = ([from, to]: Interval, cells: number, cell: number) =>
  from + ((cell + 0.5) * (to - from)) / cells;
const cellOf = ([from, to]: Interval, cells: number, x: number) =>
  Math.floor(((x - from) / (to - from)) * cells);

/** Gives an interval that shows nearly all of the values. */
export function spanOf(values: Float64Array, tail = 0.004): Interval {
  const sorted = values.filter(Number.isFinite).toSorted();
  if (sorted.length === 0) return [-1, 1];
  const [from, to] = [tail, 1 - tail].map((p) => quantileSorted(sorted, p));
  return to > from ? widened([from, to], 0.14) : [from - 1, from + 1];
}

/** The heights are a density, so values outside the interval count towards the total. */
export function histogram(values: ArrayLike<number>, interval: Interval, bins: number): Float64Array {
  const heights = new Float64Array(bins);
  const weight = bins / (interval[1] - interval[0]) / values.length;
  for (let k = 0; k < values.length; k++) {
    const bin = cellOf(interval, bins, values[k]);
    if (bin >= 0 && bin < bins) heights[bin] += weight;
  }
  return heights;
}

/** Counts on a square grid, row by row from the bottom. */
export function counts(
  xs: ArrayLike<number>,
  ys: ArrayLike<number>,
  [x, y]: Interval[],
  side: number,
): Float64Array {
  const grid = new Float64Array(side * side);
  for (let k = 0; k < xs.length; k++) {
    const i = cellOf(x, side, xs[k]);
    const j = cellOf(y, side, ys[k]);
    if (i >= 0 && i < side && j >= 0 && j < side) grid[j * side + i]++;
  }
  return grid;
}

function levelsOf(grid: Float64Array, [x, y]: Interval[], side: number, masses: number[]): Level[] {
  const sorted = grid.toSorted().reverse();
  const whole = total(grid.length, (k) => grid[k]);
  if (!(whole > 0)) return [];
  // Log densities are nearly quadratic, so they interpolate well across a thin ridge.
  const floor = max(grid)! * 1e-30;
  const logs = Array.from(grid, (value) => Math.log(value + floor));
  const trace = contours().size([side, side]);
  return masses.map((mass) => {
    let k = 0;
    for (let inside = sorted[0]; inside < mass * whole; inside += sorted[k]) k++;
    const rings = trace.contour(logs, Math.log(sorted[k] + floor)).coordinates.flat();
    return rings.map((ring) =>
      Float32Array.from(ring.flatMap(([i, j]) => [centreOf(x, side, i - 0.5), centreOf(y, side, j - 0.5)])),
    );
  });
}

export function exactLevels(
  density: (x: number, y: number) => number,
  box: Interval[],
  side: number,
): Level[] {
  const grid = tabulate(side * side, (k) =>
    density(centreOf(box[0], side, k % side), centreOf(box[1], side, Math.floor(k / side))),
  );
  return levelsOf(grid, box, side, MASSES);
}

/** The levels come from a smoothed histogram, which cannot resolve the outermost contour. */
export function sampledLevels(xs: Float64Array, ys: Float64Array, box: Interval[]): Level[] {
  const side = 96;
  const data = counts(xs, ys, box, side);
  blur2({ data: data as unknown as number[], width: side }, 12 * xs.length ** (-1 / 6));
  return levelsOf(
    data.map((value) => Math.max(0, value)),
    box,
    side,
    MASSES.slice(1),
  );
}
