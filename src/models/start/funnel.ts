/**
 * This module finds a funnel of infinite mass, as a prior of 1/τ on a hierarchy's scale makes. No straight line stays
 * in its neck, so the other coordinates are integrated out by Laplace's method at several depths.
 */
import { range, sort } from "d3-array";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { axpy, dot } from "../../numerics/algebra/vectors.ts";
import { total } from "../../numerics/arrays.ts";
import { MAX_DENSE_DIM, scalesAt, type Fit } from "./fit.ts";
import { axis, isInside, moved, type HostDensity, type Point } from "./host-density.ts";
import { lbfgs } from "./lbfgs.ts";

/** The neck is followed down in steps of this size in the logarithm, and integrated from the first of these steps to the last. */
const DEPTH = { step: 2, first: 5, last: 14 };
/** The log of the marginal density may fall by this much in a step and still count as level. */
const LEVEL = 1e-3;
const MAX_COORDINATES = 8;
const NEWTON_STEPS = 6;
/** With more operations in an evaluation, following the necks would take minutes. */
const MAX_WORK = 1e9;

/** Gives the log of the density integrated over all coordinates but one, and the top that it is taken about. */
function laplace(
  density: HostDensity,
  start: Point,
  held: number,
): { top: Point; logMass: number } | undefined {
  const dim = start.x.length;
  const scales = scalesAt(density, start);
  let axes = range(dim).flatMap((i) => (i === held ? [] : [axis(dim, i).fill(scales[i], i, i + 1)]));
  let logVolume = total(dim, (i) => (i === held ? 0 : Math.log(scales[i])));
  let top = start;
  // The Hessian is taken afresh along the axes that the last one gave, since a neck is too thin to be resolved at once.
  for (let k = 0; k < NEWTON_STEPS; k++) {
    const changes = axes.map((direction) => {
      const [above, below] = [0.05, -0.05].map((h) => density.at(moved(top.x, h, direction)));
      return moved(below.gradient, -1, above.gradient);
    });
    const rows = axes.map((a, i) => axes.map((b, j) => (dot(a, changes[j]) + dot(b, changes[i])) / 0.2));
    if (!rows.flat().every(Number.isFinite)) return undefined;
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(rows), {
      assumeSymmetric: true,
    });
    const lengths = realEigenvalues.map((value) => Math.max(Math.abs(value), 1e-8) ** -0.5);
    const before = axes;
    axes = lengths.map((length, j) =>
      before.reduce(
        (sum, direction, i) => axpy(sum, length * eigenvectorMatrix.get(i, j), direction),
        new Float64Array(dim),
      ),
    );
    logVolume += total(lengths.length, (j) => Math.log(lengths[j]));
    const step = axes.reduce(
      (sum, direction) => axpy(sum, dot(direction, top.gradient), direction),
      new Float64Array(dim),
    );
    const next =
      [1, 0.3, 0.1].map((t) => density.at(moved(top.x, t, step))).find(({ value }) => value >= top.value) ??
      top;
    const settled =
      next.value - top.value < 1e-5 && realEigenvalues.every((value) => Math.abs(value - 1) < 0.01);
    top = next;
    if (settled) return { top, logMass: top.value + logVolume };
  }
  return undefined;
}

function isEndless(density: HostDensity, { centre, scales }: Fit, held: number, sign: number): boolean {
  const ascent = { steps: 50, scales, tolerance: 1e-3, normal: axis(scales.length, held) };
  const heights = [centre.value];
  const masses: number[] = [];
  let top = centre;
  for (let k = 1; k <= DEPTH.last; k++) {
    const from = density.at(top.x.with(held, centre.x[held] + sign * k * DEPTH.step));
    if (!isInside(from)) return false;
    top = lbfgs(density, from, ascent).at(-1)!;
    heights.push(top.value);
    // In a neck the density rises as it narrows. One that keeps falling needs no costly Hessian.
    if (k > 3 && heights[k] < heights[k - 1] - 0.5 && heights[k - 1] < heights[k - 2] - 0.5) return false;
    if (k < DEPTH.first) continue;
    const result = laplace(density, top, held);
    if (!result) return false;
    top = result.top;
    if (masses.push(result.logMass) < 3) continue;
    const [a, b, c] = masses.slice(-3);
    if (c - b > -LEVEL && Math.abs(c - b - (b - a)) < 10 * LEVEL) return true;
    // It goes deeper only while the fall is dying away.
    if (c < b && b - c > (a - b) / 2) return false;
  }
  return false;
}

/** Tries the scalars first among the coordinates that are logarithms. */
export function endlessFunnel(
  density: HostDensity,
  fit: Fit,
): { coordinate: number; sign: number } | undefined {
  const { names, logarithmic } = density;
  if (names.length < 2 || names.length > MAX_DENSE_DIM || density.work > MAX_WORK) return undefined;
  const candidates = sort(
    range(names.length).filter((i) => logarithmic[i]),
    (i) => Number(names[i].includes("[")),
  );
  for (const coordinate of candidates.slice(0, MAX_COORDINATES))
    for (const sign of [-1, 1]) if (isEndless(density, fit, coordinate, sign)) return { coordinate, sign };
  return undefined;
}
