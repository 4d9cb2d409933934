import { range, sort } from "d3-array";
import { local, matrix, table, type Matrix, type Store, type Vector } from "../../kernel/index.ts";
import { sandwich } from "../../kernel/lib/linalg.ts";
import { tabulate } from "../../numerics/arrays.ts";

/** This is a tensor grid. Values on it are stored row by row, with x varying fastest. */
export interface Grid {
  xs: ArrayLike<number>;
  ys: ArrayLike<number>;
}

/**
 * This is a Karhunen–Loève expansion in cosines: u = Σ λ_i z_i φ_i with z ~ N(0, I) and φ_i = 2 cos(k₁x) cos(k₂y),
 * where k = π(i + shift) and λ_i is a function of |k|. Mode (i₁, i₂) is coordinate i₂ · modes + i₁.
 */
export class CosineField {
  readonly dim: number;
  readonly amplitudes: Float64Array;
  readonly variances: Float64Array;
  /** The coordinates from the broadest on, so that the first n² are the n lowest modes each way. */
  readonly order: number[];

  constructor(
    readonly modes: number,
    private readonly shift: number,
    amplitude: (wavenumber: number) => number,
  ) {
    this.dim = modes * modes;
    this.amplitudes = tabulate(this.dim, (i) =>
      amplitude(Math.PI * Math.hypot((i % modes) + shift, Math.floor(i / modes) + shift)),
    );
    this.variances = this.amplitudes.map((value) => value * value);
    this.order = sort(
      range(this.dim),
      (i) => Math.max(i % modes, Math.floor(i / modes)),
      (i) => -this.variances[i],
    );
  }

  /** Gives the field on a grid. */
  expand(z: Vector, { xs, ys }: Grid): Store {
    const amplitudes = table(this.amplitudes);
    const coefficients = z.map((value, i) => value.mul(amplitudes.at(i))).stored();
    const field = local(xs.length * ys.length);
    sandwich(this.basis(ys), matrix(coefficients, this.modes), this.basis(xs), (flat, value) =>
      field.set(flat, value),
    );
    return field;
  }

  /** Adds to `gradient` the derivative with respect to z, given that with respect to the field on a grid. */
  pullBack(sensitivity: Vector, { xs, ys }: Grid, gradient: Store): void {
    const amplitudes = table(this.amplitudes);
    sandwich(
      this.basis(ys).transposed(),
      matrix(sensitivity, xs.length),
      this.basis(xs).transposed(),
      (flat, value) => gradient.increment(flat, value.mul(amplitudes.at(flat))),
    );
  }

  private basis(points: ArrayLike<number>): Matrix {
    const { modes, shift } = this;
    const values = tabulate(
      points.length * modes,
      (k) => Math.SQRT2 * Math.cos(Math.PI * ((k % modes) + shift) * points[Math.floor(k / modes)]),
    );
    return matrix(table(values), modes);
  }
}
