import { mean, range } from "d3-array";
import { matrix, table, type Vector } from "../../kernel/index.ts";
import { symmetricEigen } from "../../numerics/algebra/eigen.ts";
import { combine, orthonormalise, unit } from "../../numerics/algebra/vectors.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { karhunenLoeve, type Covariance } from "../multiscale/random-media.ts";
import { bilinear, type Point } from "./sensors.ts";

/** The modes are found on a lattice of their own, so that every mesh sees the same field. */
const CELLS = 60;

const valueAt = (mode: Float64Array, point: Point) =>
  bilinear(point, CELLS).reduce((sum, [node, weight]) => sum + weight * mode[node], 0);

/**
 * This is a Gaussian field on the unit square, cut to its first terms and known to be zero at some wells. Its
 * coefficients are then confined to a subspace, and are standard normal in an orthonormal basis of it.
 */
export class ConditionedField {
  readonly dim: number;
  readonly variances: Float64Array;
  private readonly modes: Float64Array[];

  constructor({ lengths: [across, up], ...covariance }: Covariance, terms: number, wells: Point[] = []) {
    const shrink = CELLS / (CELLS + 1);
    const { values, modes } = karhunenLoeve(
      CELLS + 1,
      { ...covariance, lengths: [shrink * across, shrink * up] },
      terms,
    );
    const known = orthonormalise(
      wells.map((well) => tabulate(terms, (t) => valueAt(modes[t], well))),
      1e-12,
    );
    this.dim = terms - wells.length;
    const free = orthonormalise(
      range(terms).map((t) => unit(terms, t)),
      1e-6,
      known,
    ).slice(0, this.dim);
    const principal = symmetricEigen(this.dim, (a, b) =>
      total(terms, (t) => free[a][t] * values[t] * free[b][t]),
    );
    this.variances = Float64Array.from(principal.values);
    this.modes =
      wells.length === 0 ? modes : principal.vectors.map((weights) => combine(modes, combine(free, weights)));
  }

  /** Gives the field's mean over each group of points. */
  averaged(groups: Point[][]): (z: Vector) => Vector {
    const { dim, modes } = this;
    const rows = tabulate(groups.length * dim, (flat) =>
      mean(groups[Math.floor(flat / dim)], (point) => valueAt(modes[flat % dim], point))!,
    );
    const basis = matrix(table(rows), dim);
    return (z) => basis.times(z);
  }

  at(points: Point[]): (z: Vector) => Vector {
    return this.averaged(points.map((point) => [point]));
  }
}
