/**
 * This module holds vectors and matrices of the kernel language. Arithmetic is lazy, so a chain of it fuses into one
 * loop.
 */
import { forEach, sum, type Cell } from "./control.ts";
import type { Buffer, Memory } from "./ir.ts";
import { tracer } from "./tracer.ts";
import { Real, int, real, type Int, type IntLike, type RealLike } from "./values.ts";

export class Vector {
  constructor(
    readonly length: number,
    private readonly element: (i: Int) => Real,
  ) {}

  at(i: IntLike): Real {
    return this.element(int(i));
  }
  map(f: (x: Real, i: Int) => Real) {
    return vector(this.length, (i) => f(this.at(i), i));
  }
  add(other: Vector) {
    return this.map((x, i) => x.add(other.at(i)));
  }
  sub(other: Vector) {
    return this.map((x, i) => x.sub(other.at(i)));
  }
  scale(factor: RealLike) {
    return this.map((x) => x.mul(factor));
  }
  /** Multiplies entry by entry. */
  times(other: Vector) {
    return this.map((x, i) => x.mul(other.at(i)));
  }
  slice(start: IntLike, length: number): Vector {
    return vector(length, (i) => this.at(i.add(start)));
  }
  concat(other: Vector) {
    if (other.length === 0) return this;
    return vector(this.length + other.length, (i) =>
      i.lt(this.length).select(this.at(i.min(this.length - 1)), other.at(i.sub(this.length).max(0))),
    );
  }
  sum() {
    return sum(this.length, (i) => this.at(i));
  }
  dot(other: Vector) {
    return this.map((x, i) => x.mul(other.at(i))).sum();
  }
  squaredNorm() {
    return this.map((x) => x.square()).sum();
  }

  /** Evaluates the vector once, into local memory. */
  stored(): Store {
    const result = local(this.length);
    result.assign(this);
    return result;
  }
}

export const vector = (length: number, element: (i: Int) => RealLike) =>
  new Vector(length, (i) => real(element(i)));

/** This is a vector that is a window on memory. */
export class Store extends Vector {
  constructor(
    readonly memory: Memory,
    private readonly offset: Int = int(0),
    length = memory.length,
  ) {
    super(length, (i) => {
      const index = offset.add(i).node;
      return new Real(tracer().define("real", (to) => ({ kind: "load", to, memory, index })));
    });
  }

  set(i: IntLike, value: RealLike): void {
    tracer().emit({
      kind: "store",
      memory: this.memory,
      index: this.offset.add(i).node,
      value: real(value).node,
    });
  }

  increment(i: IntLike, amount: RealLike): void {
    this.set(i, this.at(i).add(amount));
  }

  /** Element i of `source` may read element i of this store, but no other. */
  assign(source: Vector): void {
    forEach(this.length, (i) => this.set(i, source.at(i)));
  }

  /** Adds `source`, which is under the same rule as in `assign`. */
  accumulate(source: Vector): void {
    this.assign(this.add(source));
  }

  /** Waits while the engine's external density rewrites all the memory behind this store. */
  hostCall(): void {
    tracer().emit({ kind: "hostCall", memory: this.memory });
  }

  cell(i: IntLike = 0): Cell {
    return { get: () => this.at(i), set: (value) => this.set(i, value) };
  }

  fill(value: RealLike): void {
    this.assign(vector(this.length, () => value));
  }

  override slice(start: IntLike, length: number): Store {
    return new Store(this.memory, this.offset.add(start), length);
  }

  /** Gives row `i`, when the store holds rows of `width` values. */
  row(i: IntLike, width: number): Store {
    return this.slice(int(i).mul(width), width);
  }
}

export const buffer = (label: string, length: number): Buffer => ({ space: "buffer", label, length });
export const view = (memory: Buffer) => new Store(memory);

/** Allocates working memory, which is not initialised. */
export const local = (length: number) =>
  new Store({ space: tracer().together ? "shared" : "private", length });

/** Constants from the host. Whole numbers up to 2^24 survive float32, so a table can hold indices. */
export function table(values: ArrayLike<number>): Vector {
  return new Store({ space: "table", length: values.length, values: Float64Array.from(values) });
}

export class Matrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly at: (i: Int, j: Int) => Real,
  ) {}

  row(i: Int) {
    return vector(this.columns, (j) => this.at(i, j));
  }
  column(j: Int) {
    return vector(this.rows, (i) => this.at(i, j));
  }
  transposed() {
    return new Matrix(this.columns, this.rows, (i, j) => this.at(j, i));
  }
  /** Gives this, with the rows of `other` below it. */
  above(other: Matrix) {
    const { rows } = this;
    return new Matrix(rows + other.rows, this.columns, (i, j) =>
      i.lt(rows).select(this.at(i.min(rows - 1), j), other.at(i.sub(rows).max(0), j)),
    );
  }
  /** Reads `x` once a row: store it first unless it is cheap. */
  times(x: Vector) {
    return vector(this.rows, (i) => this.row(i).dot(x));
  }
}

/** Reads a vector as a matrix in row-major order. */
export function matrix(values: Vector, columns: number): Matrix {
  return new Matrix(values.length / columns, columns, (i, j) => values.at(i.mul(columns).add(j)));
}

/** Visits every pair of indices, in any order. */
export function forEachCell(rows: number, columns: number, body: (i: Int, j: Int, flat: Int) => void): void {
  forEach(rows * columns, (flat) => body(flat.div(columns), flat.mod(columns), flat));
}
