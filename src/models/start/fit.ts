/** A normal approximation about a point, and how much of the mass it accounts for. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { hostRandom, type HostRandom } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { axis, isInside, moved, type Landscape, type Point } from "./landscape.ts";

/** Beyond this, the axes are the coordinates' own. */
const LARGEST_DENSE_DIM = 100;
const JUDGING_DRAWS = 12;

export interface Fit {
  centre: Point;
  /** Principal axes, each one standard deviation long. */
  axes: Float64Array[];
  /** The evidence lower bound, up to a constant. */
  elbo: number;
}

/**
 * The step along `direction` over which the log density bends by a half. This is the standard deviation for a normal,
 * and unlike a second derivative it stays sensible at a cusp, on a plateau and against a wall.
 */
function reach({ at }: Landscape, centre: Point, direction: Float64Array, guess: number): number {
  let [t, low, high] = [guess, 0, Infinity];
  for (let k = 0; k < 16; k++) {
    const sides = [t, -t].map((step) => at(moved(centre.x, step, direction))).filter(isInside);
    const bend =
      sides.length === 0
        ? Infinity
        : Math.abs(centre.value - total(sides.length, (j) => sides[j].value) / sides.length);
    if (bend > 0.2 && bend < 1.2) return t / Math.sqrt(2 * bend);
    if (bend < 0.5) low = t;
    else high = t;
    if (high < 1.5 * low) break;
    t =
      low > 0 && high < Infinity
        ? Math.sqrt(low * high)
        : t * Math.max(0.03, Math.min(4, 1 / Math.sqrt(2 * bend)));
  }
  return low || t;
}

/** The eigenvectors of the Hessian in units of `scales`, with the standard deviations that its eigenvalues suggest. */
function principalAxes({ at }: Landscape, centre: Point, scales: Float64Array): [Float64Array, number][] {
  const [dim, h] = [scales.length, 1e-4];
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

export function drawFrom({ centre, axes }: Omit<Fit, "elbo">, random: HostRandom, shrink = 1): Float64Array {
  const x = centre.x.slice();
  axes.forEach((direction, k) => {
    const z = shrink * random.normal();
    if (x.length > LARGEST_DENSE_DIM) x[k] += z * direction[k];
    else for (let i = 0; i < x.length; i++) x[i] += z * direction[i];
  });
  return x;
}

/** How far below its centre a typical point of a fit may lie. */
export const depthOf = (dim: number) => dim + 6 * Math.sqrt(dim) + 6;

export function fitAt(landscape: Landscape, centre: Point): Fit {
  const dim = centre.x.length;
  const scales = tabulate(dim, (i) => reach(landscape, centre, axis(dim, i), 0.3));
  let logVolume = total(dim, (i) => Math.log(scales[i]));
  const axes =
    dim > LARGEST_DENSE_DIM
      ? Array.from(scales, (scale, i) => axis(dim, i).fill(scale, i, i + 1))
      : principalAxes(landscape, centre, scales).map(([direction, guess]) => {
          const length = reach(landscape, centre, direction, guess);
          logVolume += Math.log(length);
          return direction.map((d) => d * length);
        });
  // The same draws judge every fit, so that noise does not choose between them.
  const random = hostRandom(0);
  const floor = centre.value - 2 * depthOf(dim);
  const heights = total(JUDGING_DRAWS, () =>
    Math.max(floor, landscape.at(drawFrom({ centre, axes }, random)).value),
  );
  return { centre, axes, elbo: heights / JUDGING_DRAWS + logVolume };
}
