/** This module implements limited-memory BFGS (Nocedal and Wright 2006, chapter 7), which backs away from where the density is undefined. */
import { axpy, dot } from "../../numerics/algebra/vectors.ts";
import { moved, type HostDensity, type Point } from "./host-density.ts";

/** This many steps are remembered. In many dimensions, going through them costs more than the density does. */
const memoryFor = (dim: number) => (dim > 500 ? 8 : 24);
const WHOLE_PATH_DIM = 2000;
const ROUND_OFF = 1e-12;
/** No coordinate of a proper density's mode is this large, or this large a logarithm. */
const FARTHEST = { linear: 1e100, logarithmic: 140 };

export interface Ascent {
  steps: number;
  /** The first step is one of these long, and they precondition the later ones. */
  scales: Float64Array;
  /** A gain in log density below this is not worth another step. */
  tolerance: number;
  /** If this is given, the path stays in the plane on which its product with the position is constant. */
  normal?: Float64Array;
}

interface Pair {
  s: Float64Array;
  y: Float64Array;
  curvature: number;
}

/** Multiplies a gradient by the first guess at the inverse Hessian. */
function preconditioner({ scales, normal }: Ascent): (gradient: Float64Array) => Float64Array {
  const scaled = (gradient: Float64Array) => {
    const result = gradient.slice();
    for (let i = 0; i < result.length; i++) result[i] *= scales[i] * scales[i];
    return result;
  };
  if (!normal) return scaled;
  const across = scaled(normal);
  return (gradient) => {
    const free = scaled(gradient);
    const whole = dot(free, gradient);
    axpy(free, -dot(across, gradient) / dot(across, normal), across);
    // What rounding leaves of a gradient across the plane points anywhere, and out of the plane too.
    return dot(free, gradient) > ROUND_OFF * whole ? free : free.fill(0);
  };
}

function directionOf(
  gradient: Float64Array,
  pairs: Pair[],
  guess: (g: Float64Array) => Float64Array,
): Float64Array {
  const last = pairs.at(-1);
  if (!last) {
    // The gradient is first brought near 1, since its square may overflow.
    const largest = gradient.reduce((max, g) => Math.max(max, Math.abs(g)), 0) || 1;
    const unit = gradient.map((g) => g / largest);
    const direction = guess(unit);
    const length = Math.sqrt(dot(direction, unit)) || 1;
    return direction.map((d) => d / length);
  }
  const q = gradient.slice();
  const alphas = pairs.map(() => 0);
  for (let k = pairs.length - 1; k >= 0; k--) {
    alphas[k] = dot(pairs[k].s, q) / pairs[k].curvature;
    axpy(q, -alphas[k], pairs[k].y);
  }
  const r = guess(q);
  const scale = last.curvature / dot(last.y, guess(last.y));
  for (let i = 0; i < r.length; i++) r[i] *= scale;
  pairs.forEach(({ s, y, curvature }, k) => axpy(r, alphas[k] - dot(y, r) / curvature, s));
  return r;
}

/** Brackets a step that meets the weak Wolfe conditions, or at least rises. */
function lineSearch(
  { at, logarithmic }: HostDensity,
  from: Point,
  direction: Float64Array,
): Point | undefined {
  const slope = dot(from.gradient, direction);
  const isNear = (x: number, i: number) =>
    Math.abs(x) < (logarithmic[i] ? FARTHEST.logarithmic : FARTHEST.linear);
  const resolution = Number.EPSILON * Math.abs(from.value);
  let low = 0;
  let high = Infinity;
  let t = 1;
  let best: Point | undefined;
  for (let k = 0; k < 40 && t * slope > resolution; k++) {
    const x = moved(from.x, t, direction);
    const point = x.every(isNear) ? at(x) : undefined;
    if (point && point.value > from.value + 1e-4 * t * slope) {
      [best, low] = [point, t];
      if (dot(point.gradient, direction) < 0.9 * slope) break;
    } else high = t;
    if (low > 0 && high < 1.1 * low) break;
    // The factor grows, so that a step which is wrong by many orders of magnitude is soon mended.
    const factor = 4 ** Math.max(1, k - 3);
    if (high === Infinity) t *= factor;
    else if (low === 0) t /= factor;
    else t = high > 4 * low ? Math.sqrt(low * high) : (low + high) / 2;
  }
  return best;
}

/** Gives the points on the way up, from `start` on. A path with more points than `steps` has not converged. */
export function lbfgs(density: HostDensity, start: Point, ascent: Ascent): Point[] {
  const guess = preconditioner(ascent);
  const path = [start];
  // In many dimensions only some points are kept, and each stands for those that follow it.
  const stride = Math.ceil(start.x.length / WHOLE_PATH_DIM);
  let pairs: Pair[] = [];
  for (let stalls = 0; path.length <= ascent.steps && stalls < 3;) {
    const here = path.at(-1)!;
    const next = lineSearch(density, here, directionOf(here.gradient, pairs, guess));
    if (!next && pairs.length === 0) break;
    stalls = next && next.value - here.value > ascent.tolerance ? 0 : stalls + 1;
    if (!next) {
      pairs = [];
      continue;
    }
    const s = moved(next.x, -1, here.x);
    const y = moved(here.gradient, -1, next.gradient);
    const curvature = dot(s, y);
    if (curvature > 0 && pairs.push({ s, y, curvature }) > memoryFor(s.length)) pairs.shift();
    if (path.length % stride !== 1 && stride > 1) path[path.length - 1] = path[path.length - 2];
    path.push(next);
  }
  return path;
}
