/**
 * This module implements GMsDGM (Chung, Efendiev and Leung 2017). Every function is cut into one piece for each block,
 * so Ψ is block diagonal.
 */
import { lowestModes } from "../../../numerics/algebra/eigen.ts";
import { sum } from "../../../numerics/algebra/sparse.ts";
import { filled, gather, orthonormalise, times, type Vector } from "../../../numerics/algebra/vectors.ts";
import { spread, type Basis } from "../core/basis.ts";
import { probeOf, type Enrichment, type Solved } from "../core/enrichment.ts";
import { blocksAround, coarseNodes, forEachIn, isInterior, type Grid, type Site } from "../core/grid.ts";
import {
  addSquaredGradient,
  innerNodes,
  massOn,
  ownNodes,
  patchAround,
  stiffnessOn,
  type Mesh,
} from "../core/q1.ts";
import { steadySolve } from "../core/steady.ts";
import type { Space } from "../core/subspace.ts";
import { dgSystem, edgeTerms, freeBox, segmentsOf, type System } from "../core/system.ts";
import { msfemPartition, productSpace } from "./gmsfem.ts";

/** Every function of the method vanishes on the boundary, so the fine solution that it tends to does too. */
export function gmsdgSystem(grid: Grid, kappa: Vector, gamma: number, bound = kappa) {
  const system = dgSystem(grid, kappa, gamma, bound);
  return { ...system, free: freeBox(system.mesh, "all"), norm: system.dgNorm() };
}

type GmsdgSystem = System & { penalty: number[] };

/** The volume terms round a node, and the penalty on its four edges. */
function localProblem({ mesh, kappa, penalty }: GmsdgSystem, home: Site) {
  const patch = patchAround(mesh, home);
  return { patch, A: sum(stiffnessOn(patch, kappa), edgeTerms(patch, segmentsOf(patch, false), penalty)) };
}

/** The pieces, each made orthonormal to those that its block already has in `earlier`. */
function cut(mesh: Mesh, functions: Basis, earlier: Basis = []): Basis {
  const held = new Map<string, Vector[]>();
  const heldAt = (home: Site) => held.get(String(home)) ?? held.set(String(home), []).get(String(home))!;
  for (const { home, values } of earlier) heldAt(home!).push(values);
  const pieces: Basis = [];
  for (const column of functions) {
    const whole = spread(column, mesh.side ** 2);
    forEachIn(blocksAround(mesh.grid, column.home!), (I, J) => {
      const home: Site = [I + 0.5, J + 0.5];
      const { nodes: index } = patchAround(mesh, home);
      for (const values of orthonormalise([gather(whole, index)], 1e-10, heldAt(home))) {
        heldAt(home).push(values);
        pieces.push({ home, index, values });
      }
    });
  }
  return pieces;
}

export function gmsdgSpace(system: GmsdgSystem, modes: number): Space {
  const { mesh, kappa } = system;
  const partition = msfemPartition(mesh, kappa);
  const { basis, spectra } = productSpace(mesh, partition, (home, k) => {
    if (!isInterior(mesh.grid, home)) return undefined;
    const { patch, A } = localProblem(system, home);
    const gradient = filled(kappa.length);
    addSquaredGradient(gradient, patch, partition[k].values);
    return {
      ...lowestModes(A, massOn(patch, times(kappa, gradient)), ownNodes(patch), modes + 1),
      kept: modes,
    };
  });
  return { mesh, basis: cut(mesh, basis), spectra };
}

export function onlineGmsdg(system: GmsdgSystem, load: Vector): Enrichment<Solved> {
  const { mesh } = system;
  const probes = coarseNodes(mesh.grid)
    .filter((home) => isInterior(mesh.grid, home))
    .map((home) => {
      const { patch, A } = localProblem(system, home);
      const inner = innerNodes(patch);
      return probeOf(
        home,
        A,
        inner,
        inner.map((node) => patch.nodes[node]),
      );
    });
  return {
    probes,
    solve: steadySolve(system, load),
    functionsFor: (marked, residual, basis) =>
      cut(
        mesh,
        marked.map(({ home, measure }) => ({ home, ...measure(residual) })),
        basis,
      ),
  };
}
