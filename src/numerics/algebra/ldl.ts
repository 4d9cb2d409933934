/**
 * This module implements multifrontal LDLᵀ (Duff and Reid 1983) without pivoting, for definite matrices and
 * well-ordered saddle systems.
 */
import type { Sparse } from "./sparse.ts";
import { gather, scatter, type Operator, type Vector } from "./vectors.ts";

/** This is consecutive columns that are eliminated together, as one dense matrix. */
interface Front {
  first: number;
  pivots: number;
  /** The rows ascend, and start with the pivots. */
  rows: Int32Array;
  children: Front[];
  /** Where its columns of L begin. They are stored by rows. */
  offset: number;
}

export interface Options {
  /** An unknown whose pivot is below this share of its diagonal depends on earlier ones, and is set to zero. */
  drop?: number;
  /** This is added to the diagonal. */
  shift?: Vector;
}

/** The scratch space outlives a call, so that the cost of a small submatrix does not depend on the whole. */
let position = new Int32Array(0);
let frontal = new Float64Array(0);

/** A column joins the open front unless that would store too many zeros. */
function analyse({ starts, index }: Sparse, nodes: ArrayLike<number>): Front[] {
  const size = nodes.length;
  const fronts: Front[] = [];
  const waiting = new Map<number, Front[]>();
  const member = new Int32Array(size).fill(-1);
  const seen = new Int32Array(size).fill(-1);
  const rows = new Int32Array(size);
  const column = new Int32Array(size);
  let first = 0;
  let count = 0;
  let offset = 0;
  let children: Front[] = [];
  for (let j = 0; j <= size;) {
    let length = 0;
    let fresh = 0;
    const own = waiting.get(j);
    if (j < size) {
      const note = (i: number) => {
        if (i < j || seen[i] === j) return;
        seen[i] = j;
        column[length++] = i;
        if (member[i] !== first) fresh++;
      };
      note(j);
      for (let p = starts[nodes[j]]; p < starts[nodes[j] + 1]; p++) note(position[index[p]]);
      for (const child of own ?? [])
        for (let a = child.pivots; a < child.rows.length; a++) note(child.rows[a]);
    }
    const pivots = j - first;
    const cheap = pivots * fresh <= 16 + count / 2 && (pivots < 32 || fresh === 0);
    if (pivots === 0 || (j < size && member[j] === first && cheap)) {
      for (let a = 0; a < length; a++) {
        if (member[column[a]] !== first) rows[count++] = column[a];
        member[column[a]] = first;
      }
      if (own) children.push(...own);
      j++;
      continue;
    }
    const front = { first, pivots, rows: rows.slice(0, count).sort(), children, offset };
    fronts.push(front);
    if (count > pivots) waiting.set(front.rows[pivots], [...(waiting.get(front.rows[pivots]) ?? []), front]);
    for (let a = 0; a < length; a++) seen[column[a]] = -1;
    offset += count * pivots;
    [first, count, children] = [j, 0, []];
  }
  return fronts;
}

/**
 * Eliminates the pivots of the lower triangle in `F`, and leaves the Schur complement there. Four rows go at once, which
 * halves the reads; `F` is padded for that, and what lands above its diagonal is never read.
 */
function eliminate(F: Vector, front: Front, L: Vector, inverse: Vector, floor: Vector): void {
  const { first, pivots, offset } = front;
  const m = front.rows.length;
  for (let i = 0; i < m; i += 4) {
    const r0 = i * m,
      r1 = r0 + m,
      r2 = r1 + m,
      r3 = r2 + m,
      end = Math.min(i + 4, m);
    for (let j = 0; j < end; j++) {
      const at = offset + j * pivots,
        length = j < pivots ? j : pivots;
      let s0 = F[r0 + j],
        s1 = F[r1 + j],
        s2 = F[r2 + j],
        s3 = F[r3 + j];
      for (let k = 0; k < length; k++) {
        const l = L[at + k];
        s0 -= l * F[r0 + k];
        s1 -= l * F[r1 + k];
        s2 -= l * F[r2 + k];
        s3 -= l * F[r3 + k];
      }
      F[r0 + j] = s0;
      F[r1 + j] = s1;
      F[r2 + j] = s2;
      F[r3 + j] = s3;
      if (j >= pivots) continue;
      if (j >= i) {
        const pivot = F[j * m + j];
        const least = floor[first + j];
        inverse[first + j] = (least > 0 ? pivot > least : pivot !== 0) ? 1 / pivot : 0;
      }
      for (let a = Math.max(i, j + 1); a < end; a++)
        L[offset + a * pivots + j] = F[a * m + j] * inverse[first + j];
    }
  }
}

function decompose(A: Sparse, nodes: ArrayLike<number>, fronts: Front[], { drop = 0, shift }: Options) {
  const { starts, index, values } = A;
  const L = new Float64Array(fronts.reduce((all, { rows, pivots }) => all + rows.length * pivots, 0));
  const inverse = new Float64Array(nodes.length);
  const floor = new Float64Array(nodes.length);
  const local = new Int32Array(nodes.length);
  const updates = new Map<Front, Vector>();
  for (const front of fronts) {
    const { first, pivots, rows, children } = front;
    const m = rows.length;
    if (frontal.length < m * (m + 3)) frontal = new Float64Array(m * (m + 3));
    const F = frontal.fill(0, 0, m * (m + 3));
    for (let a = 0; a < m; a++) local[rows[a]] = a;
    for (let b = 0, j = first; b < pivots; b++, j++) {
      for (let p = starts[nodes[j]]; p < starts[nodes[j] + 1]; p++)
        if (position[index[p]] >= j) F[local[position[index[p]]] * m + b] += values[p];
      if (shift) F[b * m + b] += shift[j];
      floor[j] = drop * F[b * m + b];
    }
    for (const child of children) {
      const update = updates.get(child)!;
      const own = child.rows;
      const from = child.pivots;
      for (let a = from, p = 0; a < own.length; a++)
        for (let b = from, row = local[own[a]] * m; b <= a; b++) F[row + local[own[b]]] += update[p++];
      updates.delete(child);
    }
    eliminate(F, front, L, inverse, floor);
    const update = new Float64Array(((m - pivots) * (m - pivots + 1)) / 2);
    for (let a = pivots, p = 0; a < m; a++) for (let b = pivots; b <= a; b++) update[p++] = F[a * m + b];
    updates.set(front, update);
  }
  return { L, inverse };
}

/** Below the pivots, rows go two at a time. */
function forward(fronts: Front[], L: Vector, x: Vector): void {
  for (const { first, pivots, rows, offset } of fronts) {
    let a = 1;
    for (let at = offset + pivots; a < pivots || (rows.length - a) % 2 === 1; a++, at += pivots) {
      let sum = 0;
      for (let k = 0, length = a < pivots ? a : pivots; k < length; k++) sum += L[at + k] * x[first + k];
      x[rows[a]] -= sum;
    }
    for (let at = offset + a * pivots; a < rows.length; a += 2, at += 2 * pivots) {
      let one = 0,
        two = 0;
      for (let k = 0; k < pivots; k++) {
        const known = x[first + k];
        one += L[at + k] * known;
        two += L[at + pivots + k] * known;
      }
      x[rows[a]] -= one;
      x[rows[a + 1]] -= two;
    }
  }
}

function backward(fronts: Front[], L: Vector, x: Vector): void {
  for (let f = fronts.length - 1; f >= 0; f--) {
    const { first, pivots, rows, offset } = fronts[f];
    let a = rows.length - 1;
    for (let at = offset + a * pivots; a > pivots; a -= 2, at -= 2 * pivots) {
      const one = x[rows[a]],
        two = x[rows[a - 1]];
      for (let k = 0; k < pivots; k++) x[first + k] -= L[at + k] * one + L[at - pivots + k] * two;
    }
    for (let at = offset + a * pivots; a > 0; a--, at -= pivots) {
      const known = x[rows[a]];
      for (let k = 0; k < a; k++) x[first + k] -= L[at + k] * known;
    }
  }
}

/** Factors the symmetric A[nodes, nodes], eliminating in that order. The solver's vectors are in that order too. */
export function factor(A: Sparse, nodes: ArrayLike<number>, options: Options = {}): Operator {
  if (position.length < A.rows) position = new Int32Array(A.rows).fill(-1);
  for (let k = 0; k < nodes.length; k++) position[nodes[k]] = k;
  try {
    const fronts = analyse(A, nodes);
    const { L, inverse } = decompose(A, nodes, fronts, options);
    return (b) => {
      const x = b.slice();
      forward(fronts, L, x);
      for (let i = 0; i < x.length; i++) x[i] *= inverse[i];
      backward(fronts, L, x);
      return x;
    };
  } finally {
    for (let k = 0; k < nodes.length; k++) position[nodes[k]] = -1;
  }
}

/** Gives a solver for vectors as long as A, whose solutions are zero off `nodes`. */
export function solverOn(A: Sparse, nodes: ArrayLike<number>, options?: Options): Operator {
  const solve = factor(A, nodes, options);
  return (b) => scatter(new Float64Array(A.rows), nodes, solve(gather(b, nodes)));
}

/** An order for a saddle system in which no pivot is zero: each multiplier follows the last unknown that it constrains. */
export function saddleOrder(
  { starts, index }: Sparse,
  unknowns: ArrayLike<number>,
  multipliers: number[],
): number[] {
  const rank = new Int32Array(starts.length).fill(-1);
  for (let k = 0; k < unknowns.length; k++) rank[unknowns[k]] = k;
  const following = new Map<number, number[]>();
  for (const row of multipliers) {
    let last = 0;
    for (let p = starts[row]; p < starts[row + 1]; p++) last = Math.max(last, rank[index[p]]);
    following.set(last, [...(following.get(last) ?? []), row]);
  }
  const order: number[] = [];
  for (let k = 0; k < unknowns.length; k++) {
    order.push(unknowns[k]);
    if (following.has(k)) order.push(...following.get(k)!);
  }
  return order;
}
