/** This module implements symmetric eigenproblems. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { solverOn } from "./ldl.ts";
import { multiply, sum, type Sparse } from "./sparse.ts";
import { axpy, combine, dot, filled, range, scaled, scrambled, type Vector } from "./vectors.ts";

export interface Modes {
  values: number[];
  vectors: Vector[];
}

/** Decomposes the dense matrix whose lower triangle is `entry`. The largest eigenvalue comes first. */
export function symmetricEigen(size: number, entry: (i: number, j: number) => number): Modes {
  if (size === 0) return { values: [], vectors: [] };
  const matrix = new Matrix(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const value = entry(i, j);
      matrix.set(i, j, value).set(j, i, value);
    }
  }
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, {
    assumeSymmetric: true,
  });
  const order = range(size).reverse();
  return {
    values: order.map((k) => realEigenvalues[k]),
    vectors: order.map((k) => Float64Array.from(eigenvectorMatrix.getColumn(k))),
  };
}

/** Both matrices may be singular, so the work is done with A + SHIFT·S. Local spectra are of order one. */
const SHIFT = 0.5;
const TOLERANCE = 1e-4;

/** This is Rayleigh–Ritz for Aφ = λSφ on a growing space, which is kept orthonormal in A + SHIFT·S. */
class RitzSpace {
  readonly shifted: Sparse;
  readonly basis: Vector[] = [];
  /** This holds S times each vector of the basis. */
  readonly weighted: Vector[] = [];
  private readonly duals: Vector[] = [];
  private readonly gram: number[][] = [];

  constructor(
    A: Sparse,
    private readonly S: Sparse,
  ) {
    this.shifted = sum(A, S, SHIFT);
  }

  add(vector: Vector): void {
    const rest = vector.slice();
    let removed = 0;
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((q, k) => {
        const share = dot(this.duals[k], rest);
        removed += share ** 2;
        axpy(rest, -share, q);
      });
    }
    const dual = multiply(this.shifted, rest);
    const square = dot(dual, rest);
    if (!(square > 1e-18 * removed)) return;
    this.basis.push(scaled(rest, square ** -0.5));
    this.duals.push(scaled(dual, square ** -0.5));
    const weighted = multiply(this.S, this.basis.at(-1)!);
    this.weighted.push(weighted);
    this.gram.push(this.basis.map((q) => dot(q, weighted)));
  }

  solve = () => symmetricEigen(this.basis.length, (i, j) => this.gram[i][j]);

  modesOf({ values, vectors }: Modes, max: number): Modes {
    // Where S is singular, some eigenvalues are infinite.
    const count = Math.min(max, values.filter((theta) => theta > 1e-12 * values[0]).length);
    return {
      values: values.slice(0, count).map((theta) => Math.max(0, 1 / theta - SHIFT)),
      vectors: vectors.slice(0, count).map((y, k) => combine(this.basis, scaled(y, values[k] ** -0.5))),
    };
  }
}

/** Gives the lowest modes of Aφ = λSφ within the span of `vectors`, with φᵀSφ = 1. */
export function ritzModes(A: Sparse, S: Sparse, vectors: Vector[], count: number): Modes {
  const space = new RitzSpace(A, S);
  vectors.forEach((vector) => space.add(vector));
  return space.modesOf(space.solve(), count);
}

/**
 * Gives the lowest modes of Aφ = λSφ that vanish off `nodes`, with φᵀSφ = 1, by shift-and-invert block Lanczos. The
 * block is as wide as the modes are many, so that no multiple eigenvalue is missed.
 */
export function lowestModes(A: Sparse, S: Sparse, nodes: ArrayLike<number>, count: number): Modes {
  const space = new RitzSpace(A, S);
  const invert = solverOn(space.shifted, nodes);
  // Where the constant is a mode, this start makes it exact.
  space.add(invert(multiply(S, filled(A.rows, 1))));
  for (let k = 0; k < count; k++) space.add(invert(multiply(space.shifted, scrambled(A.rows, k))));
  for (let step = 1, from = 0; ; step++) {
    const newest = space.weighted.slice(from);
    from = space.basis.length;
    for (const weighted of newest) if (space.basis.length < nodes.length) space.add(invert(weighted));
    const exhausted = space.basis.length === from;
    if (!exhausted && (step < 6 || step % 2 === 1)) continue;
    const ritz = space.solve();
    const settled = (y: Vector) => Math.hypot(...y.subarray(from)) < TOLERANCE;
    if (exhausted || ritz.vectors.slice(0, count).every(settled)) return space.modesOf(ritz, count);
  }
}
