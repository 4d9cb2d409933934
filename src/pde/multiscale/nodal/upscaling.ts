/** Numerical homogenisation: one tensor stands in for the coefficient of each block. */
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { Assembler, multiply } from "../../../numerics/algebra/sparse.ts";
import { combine, dot, filled, plus, range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { cellsAround, grow, type Box, type Grid } from "../core/grid.ts";
import {
  CELL_GRADIENTS,
  CELL_STIFFNESS,
  forEachCell,
  meshOf,
  ownNodes,
  patchOf,
  stiffnessOn,
} from "../core/q1.ts";
import type { Recipe } from "./blocks.ts";
import { hatShapes } from "./msfem.ts";

/**
 * These are the boundary conditions of the cell problem: linear data, a drop of head between sealed sides, or
 * periodicity.
 */
export type Closure = "linear" | "sealed" | "periodic";

/** Gives the effective tensor of a square of cells, and the corrector of each direction, in units of a cell. */
export function homogenise(grid: Grid, kappa: Vector, cells: Box, closure: Closure) {
  const patch = patchOf(meshOf(grid), cells);
  const A = stiffnessOn(patch, kappa);
  const { width } = patch;
  const last = width - 1;
  const place = (node: number) => [node % width, Math.floor(node / width)];
  const coordinates = [0, 1].map((axis) => tabulate(A.rows, (node) => place(node)[axis]));
  const correctors = coordinates.map((coordinate, axis) => {
    // This holds the unknown that each node takes its value from, or −1 where the corrector vanishes.
    const owners = range(A.rows).map((node) => {
      const [i, j] = place(node).map((line) => line % last);
      if (closure === "periodic") return j * width + i || -1;
      return (closure === "linear" ? i * j : [i, j][axis]) === 0 ? -1 : node;
    });
    const matrix = new Assembler(A.rows);
    const load = filled(A.rows);
    forEachCell(patch, (cell, corners) =>
      matrix.addElement(
        corners.map((node) => owners[node]),
        CELL_STIFFNESS,
        kappa[cell],
      ),
    );
    multiply(A, coordinate).forEach((flux, node) => owners[node] >= 0 && (load[owners[node]] -= flux));
    const inner = Array.from(ownNodes(patch)).filter((node) => owners[node] === node);
    // The wrapped sides join distant nodes, so they are eliminated last.
    const wraps = (node: number) => Number(place(node).includes(0));
    const solution = solverOn(
      matrix.build(),
      inner.sort((a, b) => wraps(a) - wraps(b)),
    )(load);
    // A periodic corrector is known up to a constant, and takes zero mean.
    const level = closure === "periodic" ? dot(solution, filled(A.rows, 1)) / last ** 2 : 0;
    return tabulate(A.rows, (node) => (owners[node] < 0 ? 0 : solution[owners[node]]) - level);
  });
  const heads = correctors.map((corrector, axis) => plus(coordinates[axis], corrector));
  const entry = (i: number, j: number) =>
    closure === "sealed" && i !== j ? 0 : dot(heads[i], multiply(A, heads[j])) / last ** 2;
  return { tensor: [0, 1].map((i) => [0, 1].map((j) => entry(i, j))), correctors };
}

/**
 * Makes coarse finite elements with the tensor of a representative volume, which is the block without `margin` cells on
 * each side. The shapes are hats with first-order correctors, where those are known on the whole block.
 */
export function upscalingRecipe(grid: Grid, closure: Closure, margin = 0): Recipe {
  const { r } = grid;
  const hats = hatShapes(r);
  const period = r - 2 * margin;
  const wrapped = (line: number) => (margin === 0 ? line : (line + (period - 1) * margin) % period);
  return {
    reach: 0,
    tests: hats,
    model(kappa, centre) {
      const { tensor, correctors } = homogenise(
        grid,
        kappa,
        grow(cellsAround(grid, centre), -margin),
        closure,
      );
      const matrix = combine(
        CELL_GRADIENTS.flat().map((each) => Float64Array.from(each)),
        tensor.flat(),
      );
      if (margin > 0 && closure !== "periodic") return { matrix, shapes: hats };
      const shapes = hats.map((hat, corner) =>
        hat.map((value, node) => {
          const a = node % (r + 1);
          const b = Math.floor(node / (r + 1));
          const x = corner & 1;
          const y = corner >> 1;
          const slopes = [(2 * x - 1) * (y ? b : r - b), (2 * y - 1) * (x ? a : r - a)];
          const at = wrapped(b) * (period + 1) + wrapped(a);
          return value + (correctors[0][at] * slopes[0] + correctors[1][at] * slopes[1]) / r ** 2;
        }),
      );
      return { matrix, shapes };
    },
  };
}
