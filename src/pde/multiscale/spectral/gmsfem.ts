/**
 * This module implements GMsFEM (Efendiev, Galvis and Hou 2013): the low modes round each coarse node, times a
 * partition of unity.
 */
import { lowestModes, type Modes } from "../../../numerics/algebra/eigen.ts";
import type { Sparse } from "../../../numerics/algebra/sparse.ts";
import { combine, filled, range, times, unit, type Vector } from "../../../numerics/algebra/vectors.ts";
import { denseBasis, project, type Basis, type Column } from "../core/basis.ts";
import { intersect, isInterior, mapReporting, type Site } from "../core/grid.ts";
import { addSquaredGradient, massOn, ownNodes, patchAround, stiffnessOn, type Mesh } from "../core/q1.ts";
import type { Space } from "../core/subspace.ts";
import type { System } from "../core/system.ts";
import { harmonicExtension, liftBy, msfemShapes, partitionOf } from "../nodal/msfem.ts";

export const msfemPartition = (mesh: Mesh, kappa: Vector) => partitionOf(mesh, msfemShapes(mesh.grid, kappa));

/** Gives κ̃ = κΣ|∇χ|² on each cell. */
export function spectralWeight(mesh: Mesh, kappa: Vector, partition: Basis): Vector {
  const gradients = filled(kappa.length);
  for (const { home, values } of partition) addSquaredGradient(gradients, patchAround(mesh, home!), values);
  return times(gradients, kappa);
}

export interface Pencil {
  A: Sparse;
  S: Sparse;
}

/** Gives aψ = λSψ on the blocks round a node. */
export function pencilAround(mesh: Mesh, home: Site, kappa: Vector, weight: Vector): Pencil {
  const patch = patchAround(mesh, home);
  return { A: stiffnessOn(patch, kappa), S: massOn(patch, weight) };
}

/** Finds the modes within the harmonic extensions of values at `rim`. */
function harmonicModes({ A, S }: Pencil, inner: number[], rim: number[], count: number): Modes {
  const extend = harmonicExtension(A, inner);
  const snapshots = rim.map((node) => extend(unit(A.rows, node)));
  const Z = denseBasis(snapshots);
  const { values, vectors } = lowestModes(project(A, Z), project(S, Z), range(Z.length), count);
  return { values, vectors: vectors.map((y) => combine(snapshots, y)) };
}

export interface LocalModes extends Modes {
  kept: number;
}

/** Gives χ times each mode that is kept, for the nodes that `modesAt` answers for. */
export function productSpace(
  mesh: Mesh,
  partition: Basis,
  modesAt: (home: Site, k: number) => LocalModes | undefined,
): Space {
  const local = mapReporting("Finding local modes", partition, ({ home }, k) => modesAt(home!, k));
  const products = (chi: Column, { vectors, kept }: LocalModes) =>
    vectors.slice(0, kept).map((mode) => ({ ...chi, values: times(chi.values, mode) }));
  return {
    mesh,
    basis: local.flatMap((modes, k) => (modes ? products(partition[k], modes) : [])),
    spectra: local.flatMap((modes, k) =>
      modes ? [{ home: partition[k].home!, values: modes.values, kept: modes.kept }] : [],
    ),
    lift: liftBy(mesh, partition),
  };
}

/** A selection takes so many modes, or with `below` so many more than those whose eigenvalues lie below it. */
export interface Selection {
  modes: number;
  below?: number;
}

export const keptOf = (values: number[], { modes, below = -1 }: Selection) =>
  Math.min(values.length, modes + values.filter((value) => value < below).length);

/** Asks for more modes until one is left over, whose eigenvalue tells what the space lacks. */
export function select(
  lowest: (count: number) => Modes,
  selection: Selection,
  expected = selection.modes + (selection.below === undefined ? 0 : 5),
): LocalModes {
  for (let count = expected + 1; ; count *= 2) {
    const modes = lowest(count);
    const kept = keptOf(modes.values, selection);
    if (kept < count) return { ...modes, kept };
  }
}

export interface GmsfemOptions extends Selection {
  /** The snapshots are every fine function of the patch, or only the harmonic ones. */
  snapshots?: "fine" | "harmonic";
  /** With `all`, modes vanish on Dirichlet sides. With `interior` they are free there, since χ vanishes. */
  nodes?: "all" | "interior";
  partition?: Basis;
}

export function gmsfemSpace({ mesh, kappa, free }: System, options: GmsfemOptions): Space {
  const { snapshots = "fine", nodes = "all", partition = msfemPartition(mesh, kappa) } = options;
  const weight = spectralWeight(mesh, kappa, partition);
  return productSpace(mesh, partition, (home) => {
    if (nodes === "interior" && !isInterior(mesh.grid, home)) return undefined;
    const patch = patchAround(mesh, home);
    const pencil = pencilAround(mesh, home, kappa, weight);
    const unknowns = [...ownNodes(patch, nodes === "all" ? intersect(patch.box, free) : patch.box)];
    if (snapshots === "fine")
      return select((count) => lowestModes(pencil.A, pencil.S, unknowns, count), options);
    const { width, height } = patch;
    const onRim = (node: number) =>
      (node % width) % (width - 1) === 0 || Math.floor(node / width) % (height - 1) === 0;
    const inner = unknowns.filter((node) => !onRim(node));
    const rim = unknowns.filter(onRim);
    return select((count) => harmonicModes(pencil, inner, rim, count), options);
  });
}
