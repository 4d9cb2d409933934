/** This module measures how heavy a parameter's tails are. A tail of shape k has only the moments below order 1/k. */
import { greatest } from "d3-array";
import { mean, quantileSorted, tabulate, total, variance } from "../numerics/arrays.ts";
import { mapChains, pool, type Chains } from "./draws.ts";

export interface Tails {
  /** This is the shape of a generalised Pareto distribution fitted to the heavier tail. */
  paretoK: number;
  /** That tail is beyond doubt too heavy for the draws to show a variance. */
  heavyTail: boolean;
}

/** From this shape on there is no variance. */
export const NO_VARIANCE = 0.5;
/** From a shape of 1 there is no mean, and a fit cannot tell this from 1. */
const NO_MEAN = 0.85;
/** A fitted shape must pass that by this many standard errors. */
const STANDARD_ERRORS = 2;
/** In a run that is long enough to be called ok, it need only pass the usual limit of importance sampling. */
const LIMIT = { k: 0.7, ess: 400 };
/**
 * A variance to which `ample` independent draws contribute is well estimated, whatever the shape. From `some` on, it is
 * enough that the outermost part of the tail is light, as it is in a mixture of scales.
 */
const CONTRIBUTORS = { some: 6, ample: 25 };
const OUTERMOST = { share: 1 / 8, light: 0.25 };
/** A tail with fewer different values is discrete, or piled at a bound. */
const MIN_DISTINCT = 10;
/** A longer tail is fitted through this many of its quantiles, which loses little and bounds the cost. */
const MAX_POINTS = 256;
/** At a gap, the distance from the median jumps by at least this factor. */
const GAP = 1.5;

export const lacksMean = ({ paretoK, heavyTail }: Tails) => heavyTail && paretoK > NO_MEAN;

/**
 * Fits a generalised Pareto distribution to ascending, positive excesses (Zhang and Stephens 2009). The grid of the
 * profile likelihood has at least `minPoints`.
 */
export function paretoFit(excesses: Float64Array, minPoints = 20): { shape: number; scale: number } {
  const n = excesses.length;
  const quartile = excesses[Math.max(0, Math.round(n / 4) - 1)];
  const shapeAt = (theta: number) => total(n, (i) => Math.log1p(-theta * excesses[i])) / n;
  const points = minPoints + Math.floor(Math.sqrt(n));
  const thetas = tabulate(
    points,
    (j) => 1 / excesses[n - 1] + (1 - Math.sqrt(points / (j + 0.5))) / (3 * quartile),
  );
  const profile = thetas.map((theta) => {
    const k = shapeAt(theta);
    return n * (Math.log(-theta / k) - k - 1) || -Infinity;
  });
  const top = Math.max(...profile);
  const weights = profile.map((each) => Math.exp(each - top));
  const theta = total(points, (j) => weights[j] * thetas[j]) / total(points, (j) => weights[j]);
  const shape = shapeAt(theta);
  return { shape, scale: -shape / theta };
}

export const paretoShape = (excesses: Float64Array) => paretoFit(excesses).shape;

/**
 * Draws in whatever lies beyond a gap, since a far mode is no tail. `distances` descend. In a Pareto tail the log
 * spacings times their ranks are exponential with one mean (Rényi), so one far above the others is a gap.
 */
function closeGaps(distances: Float64Array): void {
  const n = distances.length - 1;
  const spacings = tabulate(n, (i) => Math.log(distances[i] / distances[i + 1]));
  const isWide = (i: number) => spacings[i] > Math.log(GAP);
  const typical = total(n, (i) => (isWide(i) ? 0 : (i + 1) * spacings[i])) / n;
  let factor = 1;
  for (let i = n - 1; i >= 0; i--) {
    if (isWide(i) && (i + 1) * spacings[i] > (Math.log(n) + 3) * typical)
      factor *= Math.exp(typical / (i + 1) - spacings[i]);
    distances[i] *= factor;
  }
}

/** Fits the `length` outermost draws on the side of `sign`. The shape is NaN where they are too few or too alike. */
function tailShape(sorted: Float64Array, sign: number, length: number): number {
  const n = sorted.length;
  const median = quantileSorted(sorted, 0.5);
  const distances = tabulate(
    Math.floor(length) + 1,
    (i) => sign * (sorted[sign > 0 ? n - 1 - i : i] - median),
  ).filter((distance) => distance > 0);
  const distinct = total(distances.length, (i) => Number(distances[i] !== distances[i + 1]));
  if (distinct < MIN_DISTINCT) return NaN;
  closeGaps(distances);
  const threshold = distances.at(-1)!;
  const count = distances.findIndex((distance) => distance <= threshold);
  const points = Math.min(count, MAX_POINTS);
  const excesses = tabulate(
    points,
    (i) => distances[Math.floor(((points - i - 0.5) * count) / points)] - threshold,
  );
  return paretoShape(excesses);
}

/** Counts the independent draws that carry the variance on one side. Where there is no variance, a few always do. */
function contributors(
  chains: Chains,
  sorted: Float64Array,
  sign: number,
  essOf: (x: Chains) => number,
): number {
  const median = quantileSorted(sorted, 0.5);
  const furthest = sorted.at(sign > 0 ? -1 : 0)! - median;
  const squares = mapChains(chains, (x) => Math.max(0, (x - median) / furthest) ** 2);
  const all = pool(squares);
  return (Math.min(essOf(squares), all.length) * mean(all) ** 2) / variance(all);
}

/** `sorted` holds the draws of `chains`, and `sizes` the effective sizes for the lower and the upper tail. */
export function judgeTails(
  chains: Chains,
  sorted: Float64Array,
  sizes: number[],
  essOf: (x: Chains) => number,
): Tails {
  const sides = [-1, 1].map((sign, side): Tails => {
    const independent = Math.min(sizes[side], sorted.length) || 1;
    // The tail's length is that of Vehtari et al. (2024).
    const share = Math.min(0.2, 3 / Math.sqrt(independent));
    const k = tailShape(sorted, sign, share * sorted.length);
    const error = (1 + NO_VARIANCE) / Math.sqrt(share * independent);
    const limit = Math.min(
      NO_VARIANCE + STANDARD_ERRORS * error,
      independent >= LIMIT.ess ? LIMIT.k : Infinity,
    );
    if (!(k > limit)) return { paretoK: k, heavyTail: false };
    const count = contributors(chains, sorted, sign, essOf);
    const outer = tailShape(sorted, sign, OUTERMOST.share * share * sorted.length);
    const fallsOff = count >= CONTRIBUTORS.ample || (count >= CONTRIBUTORS.some && outer < OUTERMOST.light);
    return { paretoK: fallsOff && outer < k ? outer : k, heavyTail: !fallsOff };
  });
  const heavy = sides.filter(({ heavyTail }) => heavyTail);
  return greatest(heavy.length > 0 ? heavy : sides, ({ paretoK }) => paretoK) ?? sides[0];
}
