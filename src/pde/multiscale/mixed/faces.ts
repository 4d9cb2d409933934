/**
 * This module implements lowest-order Raviart–Thomas fluxes. The upright faces come first, and a flux counts rightwards
 * or upwards.
 */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import type { Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { LINE_MASS, LINE_STIFFNESS } from "../core/q1.ts";

export const OUTSIDE = -1;
export const faceCount = (n: number) => 2 * n * (n + 1);
export const isUpright = (n: number, face: number) => face < n * (n + 1);

export const leftFace = (n: number, cell: number) => cell + Math.floor(cell / n);
export const bottomFace = (n: number, cell: number) => n * (n + 1) + cell;

/** The faces are in the order left, right, bottom and top. */
export const facesOfCell = (n: number, cell: number) => [
  leftFace(n, cell),
  leftFace(n, cell) + 1,
  bottomFace(n, cell),
  bottomFace(n, cell) + n,
];

export interface Faces {
  /** A positive flux leaves the tail's cell. */
  tail: Int32Array;
  head: Int32Array;
}

let latest: Faces | undefined;

export function facesOf(n: number): Faces {
  if (latest?.tail.length === faceCount(n)) return latest;
  const [tail, head] = [0, 1].map(() => new Int32Array(faceCount(n)).fill(OUTSIDE));
  for (let cell = 0; cell < n * n; cell++)
    facesOfCell(n, cell).forEach((face, side) => ((side % 2 ? tail : head)[face] = cell));
  return (latest = { tail, head });
}

export const sideOf = (cells: Vector) => Math.sqrt(cells.length);

/** Gives D, the net outflow of each cell. */
export function divergence(n: number): Sparse {
  const assembler = new Assembler(n * n, faceCount(n));
  for (let cell = 0; cell < n * n; cell++)
    facesOfCell(n, cell).forEach((face, side) => assembler.add(cell, face, side % 2 ? 1 : -1));
  return assembler.build();
}

export const LUMPED_MASS = [0.5, 0, 0, 0.5];

/** A_v: each cell adds this line mass over κ to its left and right faces, and to its bottom and top. */
export function velocityMass(kappa: Vector, lumped = true): Sparse {
  const n = sideOf(kappa);
  const assembler = new Assembler(faceCount(n));
  const [own, shared] = lumped ? LUMPED_MASS : LINE_MASS;
  const addPair = (a: number, b: number, k: number) => {
    if (shared > 0) return assembler.addElement([a, b], LINE_MASS, 1 / k);
    assembler.add(a, a, own / k);
    assembler.add(b, b, own / k);
  };
  kappa.forEach((k, cell) => {
    addPair(leftFace(n, cell), leftFace(n, cell) + 1, k);
    addPair(bottomFace(n, cell), bottomFace(n, cell) + n, k);
  });
  return assembler.build();
}

/** Gives the inverse of the lumped mass, and zero on the boundary, except on its left and right if those are `open`. */
export function transmissibilities(kappa: Vector, open = false): Vector {
  const n = sideOf(kappa);
  const { tail, head } = facesOf(n);
  return tabulate(tail.length, (face) => {
    const a = tail[face];
    const b = head[face];
    if (a !== OUTSIDE && b !== OUTSIDE) return 2 / (1 / kappa[a] + 1 / kappa[b]);
    return open && isUpright(n, face) ? 2 * kappa[Math.max(a, b)] : 0;
  });
}

/** Gives T = D·diag(t)·Dᵀ, the two-point flux approximation. */
export function twoPointMatrix(n: number, t: Vector): Sparse {
  const { tail, head } = facesOf(n);
  const assembler = new Assembler(n * n, n * n, 4 * t.length);
  const pair = [0, 0];
  for (let face = 0; face < t.length; face++) {
    pair[0] = tail[face];
    pair[1] = head[face];
    if (t[face] > 0) assembler.addElement(pair, LINE_STIFFNESS, t[face]);
  }
  return assembler.build();
}

/** Gives the velocity at the centre of each cell, along x and along y. */
export function cellVelocities(n: number, flux: Vector): [Vector, Vector] {
  return [
    tabulate(n * n, (cell) => (n * (flux[leftFace(n, cell)] + flux[leftFace(n, cell) + 1])) / 2),
    tabulate(n * n, (cell) => (n * (flux[bottomFace(n, cell)] + flux[bottomFace(n, cell) + n])) / 2),
  ];
}

export function speeds(n: number, flux: Vector): Vector {
  const [x, y] = cellVelocities(n, flux);
  return x.map((along, cell) => Math.hypot(along, y[cell]));
}
