import type { Cell, Int, Real, Store, Vector } from "../kernel/index.ts";
import { Matrix } from "../kernel/index.ts";

/** A position with what the target says there. The gradient and residuals are empty unless the sampler needs them. */
export interface Point {
  x: Vector;
  logDensity: Real;
  gradient: Vector;
  residuals: Vector;
}

export const VECTORS = ["x", "gradient", "residuals"] as const;
export type Vectors<T> = Record<(typeof VECTORS)[number], T>;

/** Memory that holds a point. */
export class Site implements Point {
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

  become(point: Point): void {
    for (const name of VECTORS) this[name].assign(point[name]);
    this.value.set(point.logDensity);
  }
}

/** Some points, by number. */
export interface Crowd<Member extends Point = Point> {
  size: number;
  at(k: Int): Member;
}

/** One of each member's vectors, as the rows of a matrix. */
export const rowsOf = ({ size, at }: Crowd, name: keyof Vectors<unknown>, columns: number) =>
  new Matrix(size, columns, (k, i) => at(k)[name].at(i));
