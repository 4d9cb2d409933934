/**
 * This module implements constraint energy minimising GMsFEM (Chung, Efendiev and Leung 2018), continuous or
 * discontinuous as its system is.
 */
import { lowestModes, type Modes } from "../../../numerics/algebra/eigen.ts";
import { multiply, sum } from "../../../numerics/algebra/sparse.ts";
import { filled, gather, scatter, times, type Vector } from "../../../numerics/algebra/vectors.ts";
import type { Basis, Spectrum } from "../core/basis.ts";
import {
  groupByPatch,
  minimalBasis,
  minimisers,
  type Constraints,
  type Minimisation,
} from "../core/constrained.ts";
import { probesOf, type Enrichment, type Probe, type Solved } from "../core/enrichment.ts";
import { fractureTerms } from "../core/fractures.ts";
import {
  atCells,
  blockCentres,
  coarseNodes,
  isInterior,
  mapReporting,
  type Grid,
  type Profile,
  type Site,
} from "../core/grid.ts";
import { massOn, meshOf, ownNodes, patchAround, stiffnessOn } from "../core/q1.ts";
import { steadySolve } from "../core/steady.ts";
import type { Space } from "../core/subspace.ts";
import { unknownsOn, type System } from "../core/system.ts";
import { hatsOf } from "../nodal/msfem.ts";
import { msfemPartition, spectralWeight, type Pencil } from "./gmsfem.ts";

/** Gives Σ|∇χ|² of the bilinear hats, at a place in cells. */
const hatGradients =
  ({ N, r }: Grid): Profile =>
  (i, j) =>
    2 * N * N * [(i / r) % 1, (j / r) % 1].reduce((all, a) => all + a * a + (1 - a) ** 2, 0);

/** Gives κ̃ = κΣ|∇χ|², for either partition of unity. */
export function auxiliaryWeight(
  grid: Grid,
  kappa: Vector,
  partition: "bilinear" | "msfem" = "bilinear",
): Vector {
  const mesh = meshOf(grid);
  const gradients = hatGradients(grid);
  if (partition === "msfem") return spectralWeight(mesh, kappa, msfemPartition(mesh, kappa));
  return times(
    kappa,
    atCells(grid.n, (x, y) => gradients(grid.n * x, grid.n * y)),
  );
}

/** These are the lowest modes Φ of every block, and U = SΦ. */
export interface Auxiliary {
  Phi: Basis;
  U: Basis;
  spectra: Spectrum[];
}

/** This is a block's eigenproblem, with its fine unknowns and an order of elimination. */
export type BlockProblem = Pencil & { index: Int32Array; order: Int32Array };

export function auxiliaryModes(
  grid: Grid,
  kept: number,
  problemOn: (centre: Site) => BlockProblem,
): Auxiliary {
  const auxiliary: Auxiliary = { Phi: [], U: [], spectra: [] };
  mapReporting("Finding local modes", blockCentres(grid), (home) => {
    const { A, S, index, order } = problemOn(home);
    const { values, vectors }: Modes = lowestModes(A, S, order, kept + 1);
    for (const mode of vectors.slice(0, kept)) {
      auxiliary.Phi.push({ home, index, values: mode });
      auxiliary.U.push({ home, index, values: multiply(S, mode) });
    }
    auxiliary.spectra.push({ home, values, kept });
  });
  return auxiliary;
}

export interface CemOptions {
  modes: number;
  layers: number;
  constraints: Constraints;
  /** This weighs the mass in the eigenproblem, on each cell. */
  weight?: Vector;
}

const minimisationOf = (system: System, U: Basis, constraints: Constraints): Minimisation => ({
  A: system.stiffness,
  U,
  constraints,
  unknownsOn: (blocks) => unknownsOn(system, blocks),
});

export function cemSpace(system: System, options: CemOptions): Space & Auxiliary {
  const { mesh, kappa, fractures } = system;
  const { modes, layers, constraints, weight = auxiliaryWeight(mesh.grid, kappa) } = options;
  const auxiliary = auxiliaryModes(mesh.grid, modes, (centre) => {
    const patch = patchAround(mesh, centre);
    const problem = {
      A: stiffnessOn(patch, kappa),
      S: massOn(patch, weight),
      index: patch.nodes,
      order: ownNodes(patch),
    };
    if (fractures.length === 0) return problem;
    const { stiffness, mass } = fractureTerms(patch, fractures, hatGradients(mesh.grid), true);
    return { ...problem, A: sum(problem.A, stiffness), S: sum(problem.S, mass) };
  });
  return {
    mesh,
    basis: minimalBasis(mesh.grid, minimisationOf(system, auxiliary.U, constraints), layers),
    ...auxiliary,
  };
}

/** Factors are kept from round to round while the patches hold no more unknowns than this in all. */
const MAX_CACHED = 4e5;

/** As in Pun and Cheung (2021), a marked node's function minimises the energy under its hat's share of the residual. */
export function onlineCem(
  system: System,
  U: Basis,
  load: Vector,
  layers: number,
  nodes: "all" | "interior" = "all",
): Enrichment<Solved> {
  const { mesh } = system;
  const { grid } = mesh;
  const hats = hatsOf(mesh);
  const minimiserOn = minimisers(minimisationOf(system, U, "relaxed"));
  const cache = new Map<string, ReturnType<typeof minimiserOn>>();
  let cached = 0;
  const functionsFor = (marked: Probe[], residual: Vector) =>
    groupByPatch(
      grid,
      marked.map(({ home }) => home),
      layers,
    ).flatMap(({ blocks, members }) => {
      const key = JSON.stringify(blocks);
      const minimiser = cache.get(key) ?? minimiserOn(blocks);
      if (!cache.has(key) && (cached += minimiser.nodes.length) < MAX_CACHED) cache.set(key, minimiser);
      return members.map((k) => {
        const { home } = marked[k];
        const { index, values } = hats[home[1] * (grid.N + 1) + home[0]];
        const share = scatter(filled(residual.length), index, times(values, gather(residual, index)));
        return { home, index: minimiser.nodes, values: minimiser.respond(share) };
      });
    });
  const homes = coarseNodes(grid).filter((home) => nodes === "all" || isInterior(grid, home));
  return {
    probes: probesOf(system, system.stiffness, homes),
    solve: steadySolve(system, load),
    functionsFor,
  };
}
