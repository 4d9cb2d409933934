import { Matrix, type Cell, type Int, type Real, type Store, type Vector } from "../../kernel/index.ts";

/**
 * This is a position with what the target says there. The gradient and residuals are empty unless the sampler needs
 * them.
 */
export interface Point {
  x: Vector;
  logDensity: Real;
  gradient: Vector;
  residuals: Vector;
}

export const VECTORS = ["x", "gradient", "residuals"] as const;
export type Vectors<T> = Record<(typeof VECTORS)[number], T>;

/** This is memory that holds a point. */
export class PointBuffer implements Point {
  readonly x: Store;
  readonly gradient: Store;
  readonly residuals: Store;

  constructor(
    vectors: Vectors<Store>,
    readonly value: Cell,
  ) {
    ({ x: this.x, gradient: this.gradient, residuals: this.residuals } = vectors);
  }

  get logDensity(): Real {
    return this.value.get();
  }

  copyFrom(point: Point): void {
    for (const name of VECTORS) this[name].assign(point[name]);
    this.value.set(point.logDensity);
  }
}

/** A set gives its points by number. */
export interface PointSet<Member extends Point = Point> {
  size: number;
  at(k: Int): Member;
}

/** Gives one of each member's vectors, as the rows of a matrix. */
export const rowsOf = ({ size, at }: PointSet, name: keyof Vectors<unknown>, columns: number) =>
  new Matrix(size, columns, (k, i) => at(k)[name].at(i));
