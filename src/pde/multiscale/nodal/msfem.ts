/**
 * This module implements MsFEM (Hou and Wu 1997): on each block, the four κ-harmonic functions that stand in for its
 * bilinear hats.
 */
import { inverse, Matrix } from "ml-matrix";
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { multiply, type Sparse } from "../../../numerics/algebra/sparse.ts";
import {
  combine,
  gather,
  minus,
  range,
  type Operator,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { prolong, type Basis } from "../core/basis.ts";
import {
  blockCentres,
  blocksAround,
  cellsAround,
  coarseNodes,
  contains,
  forEachIn,
  grow,
  intersect,
  mapReporting,
  pointsOf,
  square,
  type Grid,
  type Profile,
  type Site,
} from "../core/grid.ts";
import {
  innerNodes,
  lineOf,
  meshOf,
  patchAround,
  patchOf,
  stiffnessOn,
  type Mesh,
  type Patch,
} from "../core/q1.ts";
import type { Space } from "../core/subspace.ts";
import { freeBox, type Held } from "../core/system.ts";

/** These are the functions of a block's four corners, each on its (r + 1)² nodes. */
export type Shapes = Vector[];

/** A trace runs along the coarse edge that leaves a node upwards or rightwards, as r + 1 values that go from 0 to 1. */
export type Traces = (from: Site, upright: boolean) => Vector;

const ramp = (cells: number) => tabulate(cells + 1, (k) => k / cells);
export const linearTraces =
  ({ r }: Grid): Traces =>
  () =>
    ramp(r);

const onBoundary = ({ N }: Grid, [x, y]: Site, upright: boolean) => (upright ? x : y) % N === 0;

/** Solves the one-dimensional problem along each inner edge. */
export const reducedTraces =
  (grid: Grid, kappa: Vector): Traces =>
  (from, upright) => {
    const { n, r } = grid;
    if (onBoundary(grid, from, upright)) return ramp(r);
    const [along, across] = upright ? [n, 1] : [1, n];
    const resistance = new Float64Array(r + 1);
    for (let k = 0, cell = r * (from[1] * n + from[0]); k < r; k++, cell += along)
      resistance[k + 1] = resistance[k] + 2 / (kappa[cell] + kappa[cell - across]);
    return resistance.map((sum) => sum / resistance[r]);
  };

/** Follows a global field. Where its ends all but agree the quotient would blow up, and the trace is linear. */
export const globalTraces =
  (grid: Grid, fieldAlong: (upright: boolean) => Vector): Traces =>
  (from, upright) => {
    const { n, r } = grid;
    const first = r * (from[1] * (n + 1) + from[0]);
    const field = fieldAlong(upright);
    const rise = tabulate(r + 1, (k) => field[first + k * (upright ? n + 1 : 1)] - field[first]);
    const flat = !(
      Math.abs(rise[r]) >
      1e-3 * Math.max(...rise.map(Math.abs)) + 1e-12 * Math.abs(field[first])
    );
    return flat || onBoundary(grid, from, upright) ? ramp(r) : rise.map((each) => each / rise[r]);
  };

/** Blends traces on the four sides of a rectangle. */
export function blend(bottom: Vector, top: Vector, left: Vector, right: Vector): Shapes {
  const width = bottom.length;
  return range(4).map((corner) => {
    const x = corner & 1;
    const y = corner >> 1;
    const alongX = y ? top : bottom;
    const alongY = x ? right : left;
    return tabulate(width * left.length, (node) => {
      const a = alongX[node % width];
      const b = alongY[Math.floor(node / width)];
      return (x ? a : 1 - a) * (y ? b : 1 - b);
    });
  });
}

export const hatShapes = (across: number, up = across) =>
  blend(ramp(across), ramp(across), ramp(up), ramp(up));

/** Indicators of the control volumes round the corners, which are ½ on a volume's side. */
export function volumeShapes(r: number): Shapes {
  const step = tabulate(r + 1, (k) => (1 + Math.sign(2 * k - r)) / 2);
  return blend(step, step, step, step);
}

/** Keeps a function's values off `inner`, and makes it harmonic there. */
export function harmonicExtension(A: Sparse, inner: ArrayLike<number>): Operator {
  const solve = solverOn(A, inner);
  return (u) => minus(u, solve(multiply(A, u)));
}

const extensionOn = (patch: Patch, kappa: Vector) =>
  harmonicExtension(stiffnessOn(patch, kappa), innerNodes(patch));

export function harmonicShapes(grid: Grid, kappa: Vector, centre: Site, traces = linearTraces(grid)): Shapes {
  const [x, y] = centre.map(Math.floor);
  const data = blend(
    traces([x, y], false),
    traces([x, y + 1], false),
    traces([x, y], true),
    traces([x + 1, y], true),
  );
  return data.map(extensionOn(patchAround(meshOf(grid), centre), kappa));
}

/** Solves on a block padded by some cells, so that the wrong boundary layer falls outside it. Neighbours no longer match. */
export function oversampledShapes(grid: Grid, kappa: Vector, centre: Site, padding: number): Shapes {
  const { n, r } = grid;
  const block = cellsAround(grid, centre);
  const patch = patchOf(meshOf(grid), intersect(grow(block, padding), square(0, n)));
  const x0 = block.x0 - patch.box.x0;
  const y0 = block.y0 - patch.box.y0;
  const own = pointsOf({ x0, y0, x1: x0 + r + 1, y1: y0 + r + 1 }, patch.width);
  const solutions = hatShapes(patch.width - 1, patch.height - 1)
    .map(extensionOn(patch, kappa))
    .map((psi) => gather(psi, own));
  const atCorners = [0, r, r * (r + 1), r * (r + 2)].map((node) => solutions.map((psi) => psi[node]));
  const weights = inverse(new Matrix(atCorners));
  return range(4).map((corner) => combine(solutions, weights.getColumn(corner)));
}

export const shapesOfBlocks = (grid: Grid, shapesOf: (centre: Site) => Shapes) =>
  mapReporting("Solving on blocks", blockCentres(grid), shapesOf);

export const msfemShapes = (grid: Grid, kappa: Vector, traces?: Traces) =>
  shapesOfBlocks(grid, (centre) => harmonicShapes(grid, kappa, centre, traces));

export const everywhere = ({ N }: Grid, shapes: Shapes) => range(N * N).map(() => shapes);

/** Gives a function for every coarse node, on the nodes of `patchAround` it. */
export function partitionOf(mesh: Mesh, shapes: Shapes[]): Basis {
  const { N, r } = mesh.grid;
  return coarseNodes(mesh.grid).map((home) => {
    const { box, width, nodes } = patchAround(mesh, home);
    const values = new Float64Array(nodes.length);
    forEachIn(blocksAround(mesh.grid, home), (I, J) => {
      const shape = shapes[J * N + I][2 * (home[1] - J) + home[0] - I];
      const first = (lineOf(mesh, J * r) - box.y0) * width + lineOf(mesh, I * r) - box.x0;
      for (let b = 0; b <= r; b++)
        values.set(shape.subarray(b * (r + 1), (b + 1) * (r + 1)), first + b * width);
    });
    return { index: nodes, values, home };
  });
}

export const hatsOf = (mesh: Mesh) => partitionOf(mesh, everywhere(mesh.grid, hatShapes(mesh.grid.r)));

/** Interpolates at the coarse nodes. Lifting by hats would leave a gradient in the channels that no basis could remove. */
export const liftBy =
  ({ grid: { N }, side }: Mesh, partition: Basis) =>
  (data: Profile) =>
    prolong(
      partition,
      Float64Array.from(partition, ({ home }) => data(home![0] / N, home![1] / N)),
      side ** 2,
    );

export function isFreeNode(grid: Grid, held: Held, [x, y]: Site): boolean {
  return contains(freeBox(meshOf(grid), held), grid.r * x, grid.r * y);
}

/** The equation is tested against the basis itself, hats, or control volumes. */
export type Coupling = "galerkin" | "petrov-galerkin" | "finite-volume";

export const testShapes = (r: number, coupling: Coupling) =>
  coupling === "galerkin" ? undefined : coupling === "finite-volume" ? volumeShapes(r) : hatShapes(r);

/** Oversampled shapes need a broken mesh. */
export function nodalSpace(
  mesh: Mesh,
  shapes: Shapes[],
  coupling: Coupling = "galerkin",
  held: Held = "all",
): Space {
  const { grid } = mesh;
  const free = (all: Basis) => all.filter(({ home }) => isFreeNode(grid, held, home!));
  const partition = partitionOf(mesh, shapes);
  const tests = testShapes(grid.r, coupling);
  return {
    mesh,
    basis: free(partition),
    test: tests && free(partitionOf(mesh, everywhere(grid, tests))),
    lift: liftBy(mesh, partition),
  };
}
