/**
 * This module implements coarse models that are assembled block by block, so that each block may answer to its own
 * state.
 */
import { Assembler, multiply, type Sparse } from "../../../numerics/algebra/sparse.ts";
import {
  combine,
  dot,
  gather,
  range,
  scaled,
  scatter,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { blockCentres, coarseNodes, cornersOf, type Grid, type Site } from "../core/grid.ts";
import { meshOf, patchAround, stiffnessOn } from "../core/q1.ts";
import type { Held } from "../core/system.ts";
import {
  harmonicShapes,
  isFreeNode,
  oversampledShapes,
  testShapes,
  type Coupling,
  type Shapes,
} from "./msfem.ts";

export interface BlockModel {
  shapes: Shapes;
  /** The matrix is 4 × 4, with a row for each test function. */
  matrix: Vector;
}

/** Builds a block's model from a coefficient, of which it reads no more than `reach` cells beyond the block. */
export interface Recipe {
  reach: number;
  /** Loads are tested against these, or else against the shapes. */
  tests?: Shapes;
  model(kappa: Vector, centre: Site): BlockModel;
}

export function pairing(A: Sparse, shapes: Shapes, tests = shapes): Vector {
  const images = shapes.map((shape) => multiply(A, shape));
  return Float64Array.from(tests.flatMap((test) => images.map((image) => dot(test, image))));
}

export function msfemRecipe(grid: Grid, coupling: Coupling, padding: number): Recipe {
  const tests = testShapes(grid.r, coupling);
  return {
    reach: padding,
    tests,
    model(kappa, centre) {
      const shapes =
        padding > 0 ? oversampledShapes(grid, kappa, centre, padding) : harmonicShapes(grid, kappa, centre);
      return {
        shapes,
        matrix: pairing(stiffnessOn(patchAround(meshOf(grid), centre), kappa), shapes, tests),
      };
    },
  };
}

export const rescaled = ({ shapes, matrix }: BlockModel, by: number): BlockModel => ({
  shapes,
  matrix: scaled(matrix, by),
});

/** The matrix spans all the coarse nodes. */
export function coarseMatrix(grid: Grid, matrices: ArrayLike<number>[]): Sparse {
  const assembler = new Assembler((grid.N + 1) ** 2);
  matrices.forEach((matrix, block) => assembler.addElement(cornersOf(grid, block), matrix));
  return assembler.build();
}

export function freeCoarseNodes(grid: Grid, held: Held): number[] {
  const nodes = coarseNodes(grid);
  return range(nodes.length).filter((k) => isFreeNode(grid, held, nodes[k]));
}

/** Gives the fine function with these values at the coarse nodes, on the broken mesh. */
export function downscale(grid: Grid, models: Pick<BlockModel, "shapes">[], c: Vector): Vector {
  const mesh = meshOf(grid, true);
  const u = new Float64Array(mesh.side ** 2);
  blockCentres(grid).forEach((centre, block) =>
    scatter(
      u,
      patchAround(mesh, centre).nodes,
      combine(models[block].shapes, gather(c, cornersOf(grid, block))),
    ),
  );
  return u;
}
