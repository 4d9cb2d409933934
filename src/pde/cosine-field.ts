import {
  forEachCell,
  local,
  matrix,
  table,
  type Int,
  type Matrix,
  type Real,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tabulate } from "../numerics/arrays.ts";

/** A tensor grid. Values on it are stored row by row, with x varying fastest. */
export interface Grid {
  xs: ArrayLike<number>;
  ys: ArrayLike<number>;
}

const wavenumber = (i: number) => Math.PI * (i + 0.5);

/** left · middle · rightᵀ. Two small products cost far less than one with the Kronecker matrix. */
function sandwich(left: Matrix, middle: Matrix, right: Matrix, write: (flat: Int, value: Real) => void) {
  const partial = local(middle.rows * right.rows);
  forEachCell(right.rows, middle.rows, (j, i, flat) => partial.set(flat, middle.row(i).dot(right.row(j))));
  forEachCell(left.rows, right.rows, (i, j, flat) =>
    write(flat, left.row(i).dot(partial.row(j, middle.rows))),
  );
}

/**
 * The Karhunen–Loève prior of Beskos et al. (2017) on the unit square: u = Σ λ_i z_i φ_i with z ~ N(0, I),
 * φ_i = 2 cos(k₁x) cos(k₂y) and λ_i = |k|^−s. Mode (i₁, i₂) is coordinate i₂ · modes + i₁.
 */
export class CosineField {
  readonly dim: number;
  readonly amplitudes: Float64Array;

  constructor(
    readonly modes: number,
    smoothness: number,
  ) {
    this.dim = modes * modes;
    this.amplitudes = tabulate(
      this.dim,
      (i) => Math.hypot(wavenumber(i % modes), wavenumber(Math.floor(i / modes))) ** -smoothness,
    );
  }

  /** The field on a grid. */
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
    const { modes } = this;
    const values = tabulate(
      points.length * modes,
      (k) => Math.SQRT2 * Math.cos(wavenumber(k % modes) * points[Math.floor(k / modes)]),
    );
    return matrix(table(values), modes);
  }
}
