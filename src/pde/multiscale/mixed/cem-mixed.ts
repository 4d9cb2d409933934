/**
 * This module implements mixed CEM-GMsFEM (Wang, Chung and Zhao 2020): local modes for the pressure, and a flux of
 * least energy for each.
 */
import { diagonalMatrix } from "../../../numerics/algebra/sparse.ts";
import { filled, gather, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { minimalBasis, type Constraints } from "../core/constrained.ts";
import { cellsAround, cellsOf, dissect, pointsOf, type Box, type Grid } from "../core/grid.ts";
import { auxiliaryModes, auxiliaryWeight, type Auxiliary } from "../spectral/cem.ts";
import { bottomFace, facesOf, leftFace, OUTSIDE, transmissibilities, twoPointMatrix } from "./faces.ts";
import { cellOrder } from "./flow.ts";
import type { MixedSpace } from "./saddle.ts";

interface Options {
  modes: number;
  layers: number;
  constraints: Constraints;
  weight?: Vector;
}

/** The domain must be sealed. */
export function cemMixedSpace(grid: Grid, kappa: Vector, options: Options): MixedSpace & Auxiliary {
  const { n, r } = grid;
  const { modes, layers, constraints, weight = auxiliaryWeight(grid, kappa) } = options;
  const auxiliary = auxiliaryModes(grid, modes, (centre) => {
    const index = pointsOf(cellsAround(grid, centre), n);
    const A = twoPointMatrix(r, transmissibilities(gather(kappa, index)));
    return { A, S: diagonalMatrix(scaled(gather(weight, index), n ** -2)), index, order: cellOrder(r) };
  });

  const t = transmissibilities(kappa);
  const { tail, head } = facesOf(n);
  /** A patch is sealed, so its rim conducts nothing. */
  const shiftOn = ({ x0, y0, x1, y1 }: Box, cell: number) => {
    const i = cell % n;
    const j = Math.floor(cell / n);
    const left = leftFace(n, cell);
    const bottom = bottomFace(n, cell);
    const across = (i === r * x0 ? t[left] : 0) + (i === r * x1 - 1 ? t[left + 1] : 0);
    return -across - (j === r * y0 ? t[bottom] : 0) - (j === r * y1 - 1 ? t[bottom + n] : 0);
  };
  const unknownsOn = (blocks: Box) => dissect(cellsOf(grid, blocks), n, (line) => line % r === 0);
  const potentials = minimalBasis(
    grid,
    { A: twoPointMatrix(n, t), U: auxiliary.U, constraints, unknownsOn, shiftOn },
    layers,
  );

  const q = filled(n * n, NaN);
  const facesByPatch = new Map<Int32Array, Int32Array>();
  const velocities = potentials.map(({ index: cells, values, home }) => {
    cells.forEach((cell, k) => (q[cell] = values[k]));
    const inner = (face: number) => tail[face] !== OUTSIDE && !Number.isNaN(q[tail[face]]);
    if (!facesByPatch.has(cells))
      facesByPatch.set(
        cells,
        Int32Array.from(
          [...cells].flatMap((cell) => [leftFace(n, cell), bottomFace(n, cell)]).filter(inner),
        ).sort(),
      );
    const index = facesByPatch.get(cells)!;
    const flux = tabulate(index.length, (k) => t[index[k]] * (q[tail[index[k]]] - q[head[index[k]]]));
    for (const cell of cells) q[cell] = NaN;
    return { index, values: flux, home };
  });
  return { velocities, pressures: auxiliary.Phi, ...auxiliary };
}
