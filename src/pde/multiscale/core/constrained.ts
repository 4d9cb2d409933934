/**
 * This module implements energy minimisation on a patch, under constraints against the auxiliary modes of all its
 * blocks.
 */
import { factor, saddleOrder } from "../../../numerics/algebra/ldl.ts";
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { gather, range, unit, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import type { Basis } from "./basis.ts";
import { blocksAround, contains, mapReporting, type Box, type Grid, type Site } from "./grid.ts";

/** `hard` holds Uᵀψ = e exactly, and `relaxed` penalises the difference. */
export type Constraints = "relaxed" | "hard";

export interface Minimiser {
  nodes: Int32Array;
  /** Gives the function of least energy that mimics column `k` of U. */
  mimic(k: number): Vector;
  /** Under relaxed constraints, this multiplies a fine vector by (A + UUᵀ)⁻¹. */
  respond(load: Vector): Vector;
}

export interface Minimisation {
  A: Sparse;
  U: Basis;
  constraints: Constraints;
  unknownsOn(blocks: Box): Int32Array;
  /** This says what a patch adds to the diagonal of A. */
  shiftOn?(blocks: Box, node: number): number;
}

/** Factors [A U; Uᵀ −εI] on any patch. That is as sparse as A, where A + UUᵀ would be dense on each block. */
export function minimisers({
  A,
  U,
  constraints,
  unknownsOn,
  shiftOn,
}: Minimisation): (blocks: Box) => Minimiser {
  const size = A.rows;
  const assembler = new Assembler(size + U.length).addMatrix(A);
  U.forEach(({ index, values }, k) => {
    index.forEach((node, p) => {
      assembler.add(node, size + k, values[p]);
      assembler.add(size + k, node, values[p]);
    });
    if (constraints === "relaxed") assembler.add(size + k, size + k, -1);
  });
  const saddle = assembler.build();
  return (blocks) => {
    const nodes = unknownsOn(blocks);
    const multipliers = range(U.length).filter((k) => contains(blocks, ...U[k].home!));
    const order = saddleOrder(
      saddle,
      nodes,
      multipliers.map((k) => size + k),
    );
    const shift = shiftOn && tabulate(order.length, (p) => (order[p] < size ? shiftOn(blocks, order[p]) : 0));
    const solve = factor(saddle, order, { shift });
    const places = range(order.length).filter((p) => order[p] < size);
    return {
      nodes,
      mimic: (k) => gather(solve(unit(order.length, order.indexOf(size + k))), places),
      respond: (load) =>
        gather(solve(tabulate(order.length, (p) => (order[p] < size ? load[order[p]] : 0))), places),
    };
  };
}

/** Items whose patches are clipped to the same blocks, as all are when the layers reach everywhere, share one factor. */
export function groupByPatch(
  grid: Grid,
  homes: Site[],
  layers: number,
): { blocks: Box; members: number[] }[] {
  const groups = new Map<string, { blocks: Box; members: number[] }>();
  homes.forEach((home, k) => {
    const blocks = blocksAround(grid, home, layers);
    const key = String(Object.values(blocks));
    if (!groups.has(key)) groups.set(key, { blocks, members: [] });
    groups.get(key)!.members.push(k);
  });
  return [...groups.values()];
}

/** Gives one function for each column of U, on its block and `layers` more. */
export function minimalBasis(grid: Grid, problem: Minimisation, layers: number): Basis {
  const minimiserOn = minimisers(problem);
  const homes = problem.U.map(({ home }) => home!);
  const basis: Basis = [];
  mapReporting("Minimising energy", groupByPatch(grid, homes, layers), ({ blocks, members }) => {
    const { nodes, mimic } = minimiserOn(blocks);
    for (const k of members) basis[k] = { index: nodes, values: mimic(k), home: homes[k] };
  });
  return basis;
}
