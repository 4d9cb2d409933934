/** This module tells whether two points belong to one mode, by a string between them that may bend round a curved ridge. */
import { distance, isInside, moved, type HostDensity, type Point } from "./host-density.ts";
import { lbfgs } from "./lbfgs.ts";

/** A dip in log density of less than this is no valley. */
const SHALLOW = 0.5;
/** Segments are cut off centre, since evenly spaced peaks have another at the middle. */
const CUT = 0.46;
/** A straight segment is cut this many times over. */
const STRAIGHT_CUTS = 3;
const MAX_SEGMENTS = 80;

/** Says whether a path joins two points without falling below the lower of them. */
export function areJoined(
  density: HostDensity,
  a: Point,
  b: Point,
  scales: Float64Array,
  shallow = SHALLOW,
): boolean {
  const [low, high] = a.value < b.value ? [a, b] : [b, a];
  const floor = low.value - shallow;
  const segments = [{ from: low, to: high, cuts: 0 }];
  for (let k = 0; k < Math.min(segments.length, MAX_SEGMENTS); k++) {
    const { from, to, cuts } = segments[k];
    const length = distance(from.x, to.x, scales);
    // A narrow peak has its valley close by, so the segment at the lower end is cut for longer.
    if (length < 0.5 || cuts >= STRAIGHT_CUTS * (from === low ? 4 : 1)) continue;
    const chord = moved(to.x, -1, from.x);
    const straight = density.at(moved(from.x, CUT, chord));
    if (!isInside(straight)) return false;
    let middle = straight;
    if (straight.value < floor) {
      const normal = chord.map((d, i) => d / scales[i] ** 2);
      middle = lbfgs(density, straight, { steps: 40, scales, tolerance: 0.01, normal }).at(-1)!;
      if (middle.value < floor || distance(middle.x, straight.x, scales) > 4 * length) return false;
    }
    const next = middle === straight ? cuts + 1 : cuts;
    segments.push({ from, to: middle, cuts: next }, { from: middle, to, cuts: next });
  }
  return true;
}
