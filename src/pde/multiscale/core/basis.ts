/** This module holds bases as lists of sparse columns, and the projection of matrices on them. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { filled, range, scatter, type Vector } from "../../../numerics/algebra/vectors.ts";
import type { Site } from "./grid.ts";

export interface Column {
  /** These are fine unknowns, in any order. Columns on one patch share this array. */
  index: Int32Array;
  values: Vector;
  /** This is the node, edge or block that it belongs to. A global function has none. */
  home?: Site;
}

export type Basis = Column[];

/** These are the lowest eigenvalues of a local problem, of which the first `kept` gave basis functions. */
export interface Spectrum {
  home?: Site;
  values: number[];
  kept: number;
}

/** Gives Λ, the least eigenvalue that was left out. The error falls as it grows. */
export const spectralGap = (spectra: Spectrum[]) =>
  Math.min(...spectra.map(({ values, kept }) => values[kept] ?? Infinity));

export function denseBasis(vectors: Vector[]): Basis {
  const index = Int32Array.from(range(vectors[0]?.length ?? 0));
  return vectors.map((values) => ({ index, values }));
}

export const spread = ({ index, values }: Column, size: number) =>
  scatter(new Float64Array(size), index, values);

/** Computes Ψc. */
export function prolong(basis: Basis, c: Vector, size: number): Vector {
  const u = new Float64Array(size);
  basis.forEach(({ index, values }, k) => scatter(u, index, values, c[k]));
  return u;
}

/** Computes Ψᵀv. */
export function restrict(basis: Basis, v: Vector): Vector {
  const c = new Float64Array(basis.length);
  basis.forEach(({ index, values }, k) => {
    let sum = 0;
    for (let p = 0; p < index.length; p++) sum += values[p] * v[index[p]];
    c[k] = sum;
  });
  return c;
}

/** Gives Ψ, with a row for each fine unknown. A row's columns ascend, and zeros are left out. */
export function basisMatrix(basis: Basis, rows: number): Sparse {
  const starts = new Int32Array(rows + 1);
  for (const column of basis)
    for (let p = 0; p < column.index.length; p++) if (column.values[p] !== 0) starts[column.index[p] + 1]++;
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const index = new Int32Array(starts[rows]);
  const values = new Float64Array(starts[rows]);
  const next = starts.slice();
  basis.forEach((column, k) => {
    for (let p = 0; p < column.index.length; p++) {
      if (column.values[p] === 0) continue;
      const to = next[column.index[p]]++;
      index[to] = k;
      values[to] = column.values[p];
    }
  });
  return { rows, columns: basis.length, starts, index, values };
}

/** Columns go through a product four at a time. Neighbours share their support, so one pass over a matrix serves all four. */
const BLOCK_WIDTH = 4;

/** This holds four sparse rows that are being summed, interleaved. */
class Rows {
  readonly values: Vector;
  readonly index: Int32Array;
  count = 0;
  private readonly present: Uint8Array;

  constructor(size: number) {
    this.values = new Float64Array(BLOCK_WIDTH * size);
    this.index = new Int32Array(size);
    this.present = new Uint8Array(size);
  }

  load(columns: Basis): this {
    columns.forEach(({ index, values }, slot) => {
      for (let p = 0; p < index.length; p++) {
        if (values[p] === 0) continue;
        this.values[BLOCK_WIDTH * index[p] + slot] = values[p];
        if (this.present[index[p]] === 0) this.index[this.count++] = index[p];
        this.present[index[p]] = 1;
      }
    });
    return this;
  }

  /** Moves these rows, times a matrix, into others. It reads each of its rows as far as the first column past `last`. */
  times({ starts, index: columns, values: entries }: Sparse, into: Rows, last = into.index.length): Rows {
    const { values, index, present } = into;
    for (let k = 0; k < this.count; k++) {
      const i = this.index[k],
        a = this.values[BLOCK_WIDTH * i],
        b = this.values[BLOCK_WIDTH * i + 1],
        c = this.values[BLOCK_WIDTH * i + 2],
        d = this.values[BLOCK_WIDTH * i + 3];
      for (let p = starts[i], end = starts[i + 1]; p < end && columns[p] <= last; p++) {
        const j = columns[p],
          entry = entries[p];
        values[BLOCK_WIDTH * j] += a * entry;
        values[BLOCK_WIDTH * j + 1] += b * entry;
        values[BLOCK_WIDTH * j + 2] += c * entry;
        values[BLOCK_WIDTH * j + 3] += d * entry;
        if (present[j] === 0) {
          present[j] = 1;
          index[into.count++] = j;
        }
      }
    }
    this.clear();
    return into;
  }

  /** Visits the entries that are not zero, and then empties the rows. */
  drain(visit: (slot: number, j: number, value: number) => void): void {
    for (const j of this.index.subarray(0, this.count))
      for (let slot = 0; slot < BLOCK_WIDTH; slot++)
        if (this.values[BLOCK_WIDTH * j + slot] !== 0) visit(slot, j, this.values[BLOCK_WIDTH * j + slot]);
    this.clear();
  }

  private clear(): void {
    for (let k = 0; k < this.count; k++) {
      const j = this.index[k];
      this.present[j] = 0;
      for (let slot = 0; slot < BLOCK_WIDTH; slot++) this.values[BLOCK_WIDTH * j + slot] = 0;
    }
    this.count = 0;
  }
}

/** Computes testᵀ·A·trial. Without `test` it is ΨᵀAΨ, and A must be symmetric. */
export function project(A: Sparse, trial: Basis, test?: Basis): Sparse {
  const left = test ?? trial;
  const right = basisMatrix(trial, A.columns);
  const result = new Assembler(left.length, trial.length);
  const [columns, images, products] = [A.rows, A.columns, trial.length].map((size) => new Rows(size));
  for (let first = 0; first < left.length; first += BLOCK_WIDTH) {
    columns
      .load(left.slice(first, first + BLOCK_WIDTH))
      .times(A, images)
      .times(right, products, test ? trial.length : first + BLOCK_WIDTH - 1);
    products.drain((slot, j, value) => {
      const i = first + slot;
      if (test || j <= i) result.add(i, j, value);
      if (!test && j < i) result.add(j, i, value);
    });
  }
  return result.build();
}

/** Gives aᵀ times each column. */
export function imagesOf(A: Sparse, basis: Basis): Basis {
  const columns = new Rows(A.rows);
  const images = new Rows(A.columns);
  const entries = basis.map(() => ({ index: [] as number[], values: [] as number[] }));
  for (let first = 0; first < basis.length; first += BLOCK_WIDTH) {
    columns
      .load(basis.slice(first, first + BLOCK_WIDTH))
      .times(A, images)
      .drain((slot, j, value) => {
        entries[first + slot].index.push(j);
        entries[first + slot].values.push(value);
      });
  }
  return entries.map(({ index, values }, k) => ({
    home: basis[k].home,
    index: Int32Array.from(index),
    values: Float64Array.from(values),
  }));
}

/** Gives the indicator of each set of unknowns. */
export const indicators = (sets: ArrayLike<number>[], homes?: Site[]): Basis =>
  sets.map((set, k) => ({ index: Int32Array.from(set), values: filled(set.length, 1), home: homes?.[k] }));

/** Gives the columns by rows of their homes, which makes coarse matrices banded. */
export function bandOrder(basis: Basis): number[] {
  const home = (k: number) => basis[k].home ?? [0, 0];
  return range(basis.length).sort((a, b) => home(a)[1] - home(b)[1] || home(a)[0] - home(b)[0]);
}
