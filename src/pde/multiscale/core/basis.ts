/** Bases as lists of sparse columns, and the projection of matrices on them. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { filled, range, scatter, type Vector } from "../../../numerics/algebra/vectors.ts";
import type { Site } from "./grid.ts";

export interface Column {
  /** Fine unknowns, in any order. Columns on one patch share this array. */
  index: Int32Array;
  values: Vector;
  /** The node, edge or block that it belongs to. A global function has none. */
  home?: Site;
}

export type Basis = Column[];

/** The lowest eigenvalues of a local problem, of which the first `kept` gave basis functions. */
export interface Spectrum {
  home?: Site;
  values: number[];
  kept: number;
}

/** Λ, the least eigenvalue that was left out. The error falls as it grows. */
export const spectralGap = (spectra: Spectrum[]) =>
  Math.min(...spectra.map(({ values, kept }) => values[kept] ?? Infinity));

export function denseBasis(vectors: Vector[]): Basis {
  const index = Int32Array.from(range(vectors[0]?.length ?? 0));
  return vectors.map((values) => ({ index, values }));
}

export const spread = ({ index, values }: Column, size: number) =>
  scatter(new Float64Array(size), index, values);

/** Ψc */
export function prolong(basis: Basis, c: Vector, size: number): Vector {
  const u = new Float64Array(size);
  basis.forEach(({ index, values }, k) => scatter(u, index, values, c[k]));
  return u;
}

/** Ψᵀv */
export function restrict(basis: Basis, v: Vector): Vector {
  const c = new Float64Array(basis.length);
  basis.forEach(({ index, values }, k) => {
    let sum = 0;
    for (let p = 0; p < index.length; p++) sum += values[p] * v[index[p]];
    c[k] = sum;
  });
  return c;
}

/** Ψ, with a row for each fine unknown. A row's columns ascend, and zeros are left out. */
export function basisMatrix(basis: Basis, rows: number): Sparse {
  const starts = new Int32Array(rows + 1);
  for (const column of basis)
    for (let p = 0; p < column.index.length; p++) if (column.values[p] !== 0) starts[column.index[p] + 1]++;
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const [index, values, next] = [
    new Int32Array(starts[rows]),
    new Float64Array(starts[rows]),
    starts.slice(),
  ];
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

/** A sparse row that is being summed. */
class Accumulator {
  readonly values: Vector;
  readonly index: Int32Array;
  count = 0;
  private readonly present: Uint8Array;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.index = new Int32Array(size);
    this.present = new Uint8Array(size);
  }

  /** Adds `a` times row `i`, as far as the first column past `last`. */
  addRow(matrix: Sparse, i: number, a: number, last: number): void {
    const { values, index, present } = this;
    const { index: columns, values: entries } = matrix;
    for (let p = matrix.starts[i], end = matrix.starts[i + 1]; p < end; p++) {
      const j = columns[p];
      if (j > last) break;
      values[j] += a * entries[p];
      if (present[j] === 0) {
        present[j] = 1;
        index[this.count++] = j;
      }
    }
  }

  drain(visit: (j: number, value: number) => void): void {
    for (let k = 0; k < this.count; k++) {
      const j = this.index[k];
      visit(j, this.values[j]);
      this.values[j] = this.present[j] = 0;
    }
    this.count = 0;
  }
}

/** testᵀ·A·trial. Without `test` it is ΨᵀAΨ, and A must be symmetric. */
export function project(A: Sparse, trial: Basis, test?: Basis): Sparse {
  const right = basisMatrix(trial, A.columns);
  const result = new Assembler((test ?? trial).length, trial.length);
  const [fine, coarse] = [new Accumulator(A.columns), new Accumulator(trial.length)];
  (test ?? trial).forEach(({ index, values }, i) => {
    for (let p = 0; p < index.length; p++)
      if (values[p] !== 0) fine.addRow(A, index[p], values[p], A.columns);
    fine.drain((node, value) => coarse.addRow(right, node, value, test ? trial.length : i));
    coarse.drain((j, value) => {
      result.add(i, j, value);
      if (!test && j < i) result.add(j, i, value);
    });
  });
  return result.build();
}

/** Aᵀ times each column. */
export function imagesOf(A: Sparse, basis: Basis): Basis {
  const image = new Accumulator(A.columns);
  return basis.map(({ index, values, home }) => {
    index.forEach((row, p) => image.addRow(A, row, values[p], A.columns));
    const column = { home, index: image.index.slice(0, image.count), values: new Float64Array(image.count) };
    let k = 0;
    image.drain((_, value) => (column.values[k++] = value));
    return column;
  });
}

/** The indicator of each set of unknowns. */
export const indicators = (sets: ArrayLike<number>[], homes?: Site[]): Basis =>
  sets.map((set, k) => ({ index: Int32Array.from(set), values: filled(set.length, 1), home: homes?.[k] }));

/** The columns by rows of their homes, which makes coarse matrices banded. */
export function bandOrder(basis: Basis): number[] {
  const home = (k: number) => basis[k].home ?? [0, 0];
  return range(basis.length).sort((a, b) => home(a)[1] - home(b)[1] || home(a)[0] - home(b)[0]);
}
