/** This module fits a normal approximation about a point, and estimates how much of the mass it accounts for. */
import { group, median, sort } from "d3-array";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { hostRandom } from "../../kernel/index.ts";
import { axpy } from "../../numerics/algebra/vectors.ts";
import { stemOf } from "../../numerics/format.ts";
import { mean, tabulate, total } from "../../numerics/arrays.ts";
import { axis, isInside, moved, type HostDensity, type Point } from "./host-density.ts";
import { probedScales } from "./probe.ts";

/** Beyond this, a fit has only scales, and nothing is done once for each coordinate. */
export const MAX_DENSE_DIM = 100;
/** Beyond this, the points of a path are compared by rough fits. */
const MAX_COMPARED_DIM = 24;
const JUDGING_DRAWS = 12;
/** A density that has not bent within this distance is flat, and is given the scale `FLAT_SCALE`. */
const MAX_REACH = 1e110;
const FLAT_SCALE = 1e9;
const TESTED = { each: 8, all: 200 };
const RESOLUTION = 1e-13;

export interface Fit {
  centre: Point;
  /** These are principal axes, each one standard deviation long. In many dimensions there are none. */
  axes: Float64Array[];
  /** This is the evidence lower bound, up to a constant. */
  elbo: number;
  logVolume: number;
  /** These are the standard deviations of each coordinate with the others held. */
  scales: Float64Array;
  /** This says whether the density falls off about the centre much as a normal one does. */
  normal: boolean;
  /** A scale that is lost in the rounding of its coordinate, or too fine to be probed, makes the volume, and so the ELBO, far too large. */
  resolved: boolean;
}

/**
 * Gives the step along `direction` over which the log density bends by a half. This is the standard deviation for a
 * normal, and unlike a second derivative it stays sensible at a cusp, on a plateau and against a wall.
 */
function reach(density: HostDensity, centre: Point, direction: Float64Array, guess: number): number {
  let t = guess;
  let low = 0;
  let high = Infinity;
  for (let k = 0; k < 40; k++) {
    const sides = [t, -t].map((step) => density.at(moved(centre.x, step, direction))).filter(isInside);
    const bend =
      sides.length === 0
        ? Infinity
        : Math.abs(centre.value - total(sides.length, (j) => sides[j].value) / sides.length);
    if (bend > 0.2 && bend < 1.2) return t / Math.sqrt(2 * bend);
    if (bend < 0.5) low = t;
    else high = t;
    if (high < 1.5 * low) break;
    // The factor is soon let grow, so that units of any size are reached.
    const limit = 4 ** (2 ** Math.max(0, Math.min(k - 2, 4)));
    t =
      low > 0 && high < Infinity
        ? Math.sqrt(low * high)
        : t * Math.max(1 / (8 * limit), Math.min(limit, 1 / Math.sqrt(2 * bend)));
    if (t > MAX_REACH) return FLAT_SCALE;
  }
  return low || t;
}

/** Finds each coordinate's scale. It starts from the curvature, lest a neighbouring peak be taken for part of this one. */
export function scalesAt(density: HostDensity, centre: Point): Float64Array {
  const { x, gradient } = centre;
  if (x.length > MAX_DENSE_DIM) return probedScales(density, centre);
  return x.map((value, i) => {
    const h = 1e-7 * (Math.abs(value) || 1);
    const curvature = (gradient[i] - density.at(x.with(i, value + h)).gradient[i]) / h;
    return reach(
      density,
      centre,
      axis(x.length, i),
      curvature > 10 && curvature < Infinity ? curvature ** -0.5 : 0.3,
    );
  });
}

/**
 * Gives the eigenvectors of the Hessian in units of `scales`, with the standard deviations that its eigenvalues
 * suggest.
 */
function principalAxes({ at }: HostDensity, centre: Point, scales: Float64Array): [Float64Array, number][] {
  const dim = scales.length;
  const h = 1e-4;
  const rows = Array.from(scales, (scale, i) => {
    const [above, below] = [h, -h].map((step) => at(centre.x.with(i, centre.x[i] + step * scale)));
    if (!isInside(above) || !isInside(below)) return axis(dim, i);
    return scales.map((other, j) => ((below.gradient[j] - above.gradient[j]) * other) / (2 * h));
  });
  const hessian = new Matrix(rows.map((row, i) => Array.from(row, (x, j) => (x + rows[j][i]) / 2)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hessian, {
    assumeSymmetric: true,
  });
  return realEigenvalues.map((value, k) => [
    scales.map((scale, i) => scale * eigenvectorMatrix.get(i, k)),
    Math.abs(value) > 1e-10 ? Math.abs(value) ** -0.5 : 1,
  ]);
}

type Normal = Pick<Fit, "centre" | "axes" | "scales">;

export function drawFrom({ centre, axes, scales }: Normal, normal: () => number, factor = 1): Float64Array {
  if (axes.length === 0) return centre.x.map((c, i) => c + factor * normal() * scales[i]);
  const x = centre.x.slice();
  for (const direction of axes) axpy(x, factor * normal(), direction);
  return x;
}

const judgingNormals: number[] = [];
const judgingRandom = hostRandom(0);

/** Gives the log density at some draws from a fit. The same normals serve every fit, so that noise does not choose between them. */
export function heightsOf({ at }: HostDensity, fit: Normal, factor = 1): Float64Array {
  let used = 0;
  const normal = () => (judgingNormals[used++] ??= judgingRandom.normal());
  return tabulate(JUDGING_DRAWS, () => at(drawFrom(fit, normal, factor)).value);
}

/** Says how far below its centre a typical point of a fit may lie. */
export const depthOf = (dim: number) => dim + 6 * Math.sqrt(dim) + 6;

/** A rough fit has only scales, and costs the same number of evaluations in any dimension. */
export function fitAt(density: HostDensity, centre: Point, rough = centre.x.length > MAX_DENSE_DIM): Fit {
  const dim = centre.x.length;
  const scales = (rough ? probedScales : scalesAt)(density, centre);
  let logVolume = total(dim, (i) => Math.log(scales[i]));
  const axes = rough
    ? []
    : principalAxes(density, centre, scales).map(([direction, guess]) => {
        const length = reach(density, centre, direction, guess);
        logVolume += Math.log(length);
        return direction.map((d) => d * length);
      });
  const drops = heightsOf(density, { centre, axes, scales }).map((height) =>
    Math.min(centre.value - height, 2 * depthOf(dim)),
  );
  const resolved =
    scales.every((scale, i) => scale > RESOLUTION * Math.abs(centre.x[i])) &&
    (!rough || median(drops)! < 2 * depthOf(dim));
  // Draws from a fit to a normal density lie half the dimension below its top.
  const normal = resolved && mean(drops.map((drop) => Math.abs(drop - dim / 2))) < Math.sqrt(dim);
  return { centre, axes, scales, logVolume, normal, resolved, elbo: centre.value - mean(drops) + logVolume };
}

export const isBetter = (a: Fit, b: Fit) => (a.resolved === b.resolved ? a.elbo > b.elbo : a.resolved);

/**
 * Keeps the best normal approximation along a path, as Pathfinder does (Zhang et al. 2022). The top need not be the
 * best: that of a funnel holds no mass.
 */
export function bestAlong(density: HostDensity, path: Point[]): Fit {
  const top = fitAt(density, path.at(-1)!);
  if (top.normal) return top;
  const dim = top.scales.length;
  const rough = dim > MAX_COMPARED_DIM;
  let best = rough && top.axes.length > 0 ? fitAt(density, top.centre, true) : top;
  for (let k = path.length - 1, last = top.centre; k > 0;) {
    k = Math.floor(k / 2);
    // Most of a long path creeps along at one height.
    if (rough && path[k].value > last.value - 1) continue;
    last = path[k];
    const fit = fitAt(density, last, rough);
    if (isBetter(fit, best)) best = fit;
  }
  if (best.centre === top.centre) return top;
  const chosen = rough && dim <= MAX_DENSE_DIM ? fitAt(density, best.centre) : best;
  return isBetter(chosen, top) ? { ...chosen, normal: false } : top;
}

/** Looks for a broad part of the density under a narrow peak, which no ascent ends in. Its ELBO then peaks at a second width. */
export function widened(density: HostDensity, fit: Fit): Fit | undefined {
  const dim = fit.centre.x.length;
  let lowest = fit.elbo;
  let best: Fit | undefined;
  for (let factor = 2; factor < 1e6; factor *= 2) {
    const logVolume = fit.logVolume + dim * Math.log(factor);
    const elbo = mean(heightsOf(density, fit, factor)) + logVolume;
    if (!(elbo > fit.elbo - 1e4)) break;
    lowest = Math.min(lowest, elbo);
    // Without a dip on the way, the fit was only too narrow.
    if (Math.min(elbo, fit.elbo) > lowest + 0.25 && elbo > (best?.elbo ?? -Infinity)) {
      const scaled = (lengths: Float64Array) => lengths.map((length) => length * factor);
      best = { ...fit, elbo, logVolume, axes: fit.axes.map(scaled), scales: scaled(fit.scales) };
    }
  }
  return best;
}

/**
 * Gives the coordinates whose tails are to be tested. Among many, those are the widest of each variable, since an
 * element that neither the data nor a prior holds in is wider than the rest.
 */
export function widestCoordinates({ names }: HostDensity, { scales }: Fit): number[] {
  if (names.length <= MAX_DENSE_DIM) return [...names.keys()];
  const variables = group(
    sort(names.keys(), (i) => -scales[i]),
    (i) => stemOf(names[i]),
  );
  const ranked = [...variables.values()].flatMap((own) =>
    own.slice(0, TESTED.each).map((i, rank) => ({ i, rank })),
  );
  return sort(ranked, ({ rank }) => rank)
    .slice(0, TESTED.all)
    .map(({ i }) => i);
}
