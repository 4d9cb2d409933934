/**
 * This module implements −∇·(k(x, u)∇u) = f: Picard's iteration in a fixed space, and nonlinear MsFEM (Efendiev, Hou
 * and Ginting 2004).
 */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { multiply } from "../../../numerics/algebra/sparse.ts";
import {
  combine,
  dot,
  filled,
  gather,
  minus,
  range,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { restrict } from "../core/basis.ts";
import {
  blockCentres,
  cellsAround,
  cornersOf,
  forEachIn,
  grow,
  intersect,
  square,
  type Grid,
} from "../core/grid.ts";
import { picard } from "../core/iteration.ts";
import { cellMeans, loadOf, meshOf, patchOf, stiffnessOn, type Mesh } from "../core/q1.ts";
import { solveIn, type Subspace } from "../core/subspace.ts";
import {
  coarseMatrix,
  downscale,
  freeCoarseNodes,
  rescaled,
  type BlockModel,
  type Recipe,
} from "./blocks.ts";
import { conductivities, type Law } from "./laws.ts";
import { everywhere, partitionOf } from "./msfem.ts";

export const frozenAt = (mesh: Mesh, law: Law, u: Vector) =>
  stiffnessOn(patchOf(mesh), conductivities(law, cellMeans(mesh, u)));

/** The boundary has u = 0. The subspace may follow the iterate. */
export function picardIn(
  mesh: Mesh,
  subspaceAt: (u: Vector) => Subspace,
  law: Law,
  source: Vector,
  tolerance?: number,
) {
  const load = loadOf(mesh, source);
  const next = (u: Vector) => solveIn(subspaceAt(u), frozenAt(mesh, law, u), load);
  return picard(next, next(filled(load.length)), "Picard's iteration", tolerance);
}

/** A response gives the model of a block whose mean solution is η. */
export type Response = (block: number, eta: number) => BlockModel;

/** Under a separable law the shapes never change. Otherwise, with `spacing`, models are tabulated in η and interpolated. */
export function responseOf(grid: Grid, { model, reach }: Recipe, law: Law, spacing = 0): Response {
  const centres = blockCentres(grid);
  const kappa = filled(grid.n ** 2);
  const exact: Response = (block, eta) => {
    forEachIn(intersect(grow(cellsAround(grid, centres[block]), reach), square(0, grid.n)), (i, j) => {
      kappa[j * grid.n + i] = law.conductivity(j * grid.n + i, eta);
    });
    return model(kappa, centres[block]);
  };
  const tables = centres.map(() => new Map<number, BlockModel>());
  const entry = (block: number, k: number) => {
    if (!tables[block].has(k)) tables[block].set(k, exact(block, k * spacing));
    return tables[block].get(k)!;
  };
  if (law.relative) return (block, eta) => rescaled(entry(block, 0), law.relative!(eta));
  if (spacing === 0) return exact;
  return (block, eta) => {
    const k = Math.floor(eta / spacing);
    const low = entry(block, k);
    const high = entry(block, k + 1);
    const weights = [k + 1 - eta / spacing, eta / spacing - k];
    return {
      matrix: combine([low.matrix, high.matrix], weights),
      shapes: low.shapes.map((shape, corner) => combine([shape, high.shapes[corner]], weights)),
    };
  };
}

const blockValues = (grid: Grid, c: Vector) =>
  range(grid.N ** 2).map((block) => gather(c, cornersOf(grid, block)));

export const modelsAt = (grid: Grid, response: Response, c: Vector) =>
  blockValues(grid, c).map((values, block) => response(block, mean(values)));

/**
 * The Jacobian of the coarse fluxes holds each block's matrix, and its change with η, which every corner moves by a
 * quarter.
 */
export function jacobianAt(grid: Grid, response: Response, c: Vector, models = modelsAt(grid, response, c)) {
  const matrices = blockValues(grid, c).map((values, block) => {
    const { matrix } = models[block];
    const nudge = 1e-7;
    const change = minus(response(block, mean(values) + nudge).matrix, matrix);
    return matrix.map((entry, k) => entry + dot(change.subarray(k & 12, (k & 12) + 4), values) / (4 * nudge));
  });
  return coarseMatrix(grid, matrices);
}

/** The boundary has u = 0. The solution is on the broken mesh. */
export function nonlinearMsfem(
  grid: Grid,
  { tests }: Recipe,
  response: Response,
  source: Vector,
  method: "picard" | "newton",
) {
  const mesh = meshOf(grid, true);
  const free = freeCoarseNodes(grid, "all");
  const load = loadOf(mesh, source);
  let models: BlockModel[] = [];
  const next = (c: Vector) => {
    models = modelsAt(grid, response, c);
    const A = coarseMatrix(
      grid,
      models.map(({ matrix }) => matrix),
    );
    const against = partitionOf(mesh, tests ? everywhere(grid, tests) : models.map(({ shapes }) => shapes));
    const defect = minus(multiply(A, c), restrict(against, load));
    return minus(c, bandLu(method === "newton" ? jacobianAt(grid, response, c, models) : A, free)(defect));
  };
  const name = method === "newton" ? "Newton's iteration" : "Picard's iteration";
  const { u: c, iterations } = picard(next, next(filled((grid.N + 1) ** 2)), name);
  return { u: downscale(grid, models, c), models, iterations };
}
