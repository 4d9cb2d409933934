/** This module implements plane strain in a clamped square. Unknowns 2k and 2k + 1 are the displacements of node k. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import type { Basis } from "../core/basis.ts";
import { blockCentres, mapReporting, type Grid } from "../core/grid.ts";
import {
  CELL_GRADIENTS,
  CELL_STIFFNESS,
  forEachCell,
  innerNodes,
  meshOf,
  patchAround,
  type Patch,
} from "../core/q1.ts";
import { harmonicExtension, hatShapes, nodalSpace } from "./msfem.ts";

export const bothComponents = (nodes: Int32Array) =>
  Int32Array.from({ length: 2 * nodes.length }, (_, k) => 2 * nodes[k >> 1] + (k & 1));
export const componentOf = (u: Vector, axis: number) => tabulate(u.length / 2, (node) => u[2 * node + axis]);
export const alongAxis = (values: Vector, axis: number) =>
  tabulate(2 * values.length, (k) => ((k & 1) === axis ? values[k >> 1] : 0));

export function elasticStiffness(patch: Patch, young: Vector, poisson: number): Sparse {
  const lambda = poisson / ((1 + poisson) * (1 - 2 * poisson));
  const mu = 1 / (2 + 2 * poisson);
  const matrix = range(64).map((k) => {
    const i = (k >> 3) & 1;
    const j = k & 1;
    const nodes = 4 * (k >> 4) + ((k & 7) >> 1);
    return (
      lambda * CELL_GRADIENTS[i][j][nodes] +
      mu * (CELL_GRADIENTS[j][i][nodes] + (i === j ? CELL_STIFFNESS[nodes] : 0))
    );
  });
  const size = 2 * patch.nodes.length;
  const assembler = new Assembler(size, size, 32 * size);
  forEachCell(patch, (cell, corners) => assembler.addElement(bothComponents(corners), matrix, young[cell]));
  return assembler.build();
}

/** Gives two functions for each inner coarse node: its vector hats, which with `harmonic` relax inside each block. */
export function elasticBasis(grid: Grid, young: Vector, poisson: number, harmonic: boolean): Basis {
  const mesh = meshOf(grid);
  const hats = [0, 1].map((axis) => hatShapes(grid.r).map((hat) => alongAxis(hat, axis)));
  const blocks = mapReporting("Solving on blocks", blockCentres(grid), (centre) => {
    if (!harmonic) return hats;
    const patch = patchAround(mesh, centre);
    const extend = harmonicExtension(
      elasticStiffness(patch, young, poisson),
      bothComponents(innerNodes(patch)),
    );
    return hats.map((shapes) => shapes.map(extend));
  });
  return [0, 1].flatMap((axis) => {
    const [x, y] = [0, 1].map(
      (part) =>
        nodalSpace(
          mesh,
          blocks.map((own) => own[axis].map((shape) => componentOf(shape, part))),
        ).basis,
    );
    return x.map(({ home, index, values }, k) => ({
      home,
      index: bothComponents(index),
      values: tabulate(2 * index.length, (p) => (p & 1 ? y[k].values : values)[p >> 1]),
    }));
  });
}
