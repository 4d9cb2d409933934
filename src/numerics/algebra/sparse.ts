/** This module holds sparse matrices in compressed rows. */
import { dot, type Vector } from "./vectors.ts";

/** Row i is `values` at `index`, from `starts[i]` to `starts[i + 1]`, in any order. */
export interface Sparse {
  rows: number;
  columns: number;
  starts: Int32Array;
  index: Int32Array;
  values: Vector;
}

/** Collects entries, and sums those at the same place. */
export class Assembler {
  private count = 0;
  private row: Int32Array;
  private column: Int32Array;
  private value: Vector;

  constructor(
    private readonly rows: number,
    private readonly columns = rows,
    capacity = 4 * rows + 4,
  ) {
    this.row = new Int32Array(capacity);
    this.column = new Int32Array(capacity);
    this.value = new Float64Array(capacity);
  }

  add(i: number, j: number, value: number): void {
    if (this.count === this.row.length) this.grow();
    this.row[this.count] = i;
    this.column[this.count] = j;
    this.value[this.count++] = value;
  }

  /** Adds a square matrix, given by rows, over `nodes`. Negative nodes are left out. */
  addElement(nodes: ArrayLike<number>, matrix: ArrayLike<number>, scale = 1): void {
    const size = nodes.length;
    for (let a = 0; a < size; a++)
      for (let b = 0; b < size; b++)
        if (nodes[a] >= 0 && nodes[b] >= 0) this.add(nodes[a], nodes[b], scale * matrix[a * size + b]);
  }

  /** Adds a matrix with its first entry at (`top`, `left`). */
  addMatrix({ rows, starts, index, values }: Sparse, scale = 1, top = 0, left = 0): this {
    for (let i = 0; i < rows; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++) this.add(top + i, left + index[p], scale * values[p]);
    return this;
  }

  build(): Sparse {
    const { rows, columns, count, row, column, value } = this;
    const ends = new Int32Array(rows + 1);
    for (let p = 0; p < count; p++) ends[row[p] + 1]++;
    for (let i = 0; i < rows; i++) ends[i + 1] += ends[i];
    const index = new Int32Array(count);
    const values = new Float64Array(count);
    for (let p = 0; p < count; p++) {
      const to = ends[row[p]]++;
      index[to] = column[p];
      values[to] = value[p];
    }
    const starts = new Int32Array(rows + 1);
    const place = new Int32Array(columns).fill(-1);
    let kept = 0;
    for (let i = 0, p = 0; i < rows; starts[++i] = kept) {
      for (; p < ends[i]; p++) {
        const j = index[p];
        if (place[j] >= starts[i]) values[place[j]] += values[p];
        else {
          place[j] = kept;
          index[kept] = j;
          values[kept++] = values[p];
        }
      }
    }
    return { rows, columns, starts, index: index.subarray(0, kept), values: values.subarray(0, kept) };
  }

  private grow(): void {
    const { row, column, value, count } = this;
    (this.row = new Int32Array(2 * count + 4)).set(row);
    (this.column = new Int32Array(2 * count + 4)).set(column);
    (this.value = new Float64Array(2 * count + 4)).set(value);
  }
}

export function multiply({ rows, starts, index, values }: Sparse, x: Vector): Vector {
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let p = starts[i], end = starts[i + 1]; p < end; p++) sum += values[p] * x[index[p]];
    y[i] = sum;
  }
  return y;
}

/** Computes xᵀAx. */
export const energy = (A: Sparse, x: Vector) => dot(x, multiply(A, x));

/** Computes A + b·B. */
export const sum = (A: Sparse, B: Sparse, b = 1): Sparse =>
  new Assembler(A.rows, A.columns, A.values.length + B.values.length).addMatrix(A).addMatrix(B, b).build();

export const scaledBy = (A: Sparse, a: number): Sparse => ({ ...A, values: A.values.map((x) => a * x) });

export function transpose({ rows, columns, starts, index, values }: Sparse): Sparse {
  const flipped = new Assembler(columns, rows, values.length);
  for (let i = 0; i < rows; i++)
    for (let p = starts[i]; p < starts[i + 1]; p++) flipped.add(index[p], i, values[p]);
  return flipped.build();
}

export function diagonalMatrix(values: Vector): Sparse {
  const starts = Int32Array.from({ length: values.length + 1 }, (_, i) => i);
  return { rows: values.length, columns: values.length, starts, index: starts.subarray(0, -1), values };
}

/** The result is stored by rows. */
export function toDense({ rows, columns, starts, index, values }: Sparse): Vector[] {
  return Array.from({ length: rows }, (_, i) => {
    const row = new Float64Array(columns);
    for (let p = starts[i]; p < starts[i + 1]; p++) row[index[p]] = values[p];
    return row;
  });
}
