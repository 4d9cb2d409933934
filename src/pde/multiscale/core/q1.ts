/** This module holds bilinear elements, with a coefficient that is constant on each cell. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import {
  cellsAround,
  dissect,
  forEachIn,
  grow,
  pointsOf,
  square,
  type Box,
  type Grid,
  type Profile,
  type Site,
} from "./grid.ts";

export const LINE_STIFFNESS = [1, -1, -1, 1];
export const LINE_MASS = [2 / 6, 1 / 6, 1 / 6, 2 / 6];

/** Gives the cell matrix of two 2 × 2 line matrices. A cell's nodes are numbered by rows. */
export const tensor = (alongX: number[], alongY: number[]) =>
  range(16).map((k) => alongX[2 * ((k >> 2) & 1) + (k & 1)] * alongY[2 * (k >> 3) + ((k >> 1) & 1)]);

/** Gives the Laplacian, integrated across each derivative with the given line mass. */
export const laplacian = (mass: number[]) =>
  tensor(LINE_STIFFNESS, mass).map((entry, k) => entry + tensor(mass, LINE_STIFFNESS)[k]);

/** This must be multiplied by κ. */
export const CELL_STIFFNESS = laplacian(LINE_MASS);
/** This must be multiplied by h². */
export const CELL_MASS = tensor(LINE_MASS, LINE_MASS);
/** Entry [i][j] is ∫ ∂ᵢN_a ∂ⱼN_b over a cell. */
export const CELL_GRADIENTS = (() => {
  const slopeFirst = [-0.5, -0.5, 0.5, 0.5];
  const slopeSecond = [-0.5, 0.5, -0.5, 0.5];
  return [
    [tensor(LINE_STIFFNESS, LINE_MASS), tensor(slopeFirst, slopeSecond)],
    [tensor(slopeSecond, slopeFirst), tensor(LINE_MASS, LINE_STIFFNESS)],
  ];
})();

/**
 * This is a square lattice of nodes. In a broken mesh every block has its own, so that functions may jump between
 * blocks.
 */
export interface Mesh {
  grid: Grid;
  broken: boolean;
  side: number;
}

export const meshOf = (grid: Grid, broken = false): Mesh => ({
  grid,
  broken,
  side: grid.n + (broken ? grid.N : 1),
});

/** Gives the line of nodes before column or row `i` of cells. */
export const lineOf = ({ broken, grid }: Mesh, i: number) => (broken ? i + Math.floor(i / grid.r) : i);

/** Where a line of nodes is, in cells. */
export const placeOf = ({ broken, grid }: Mesh, line: number) =>
  broken ? line - Math.floor(line / (grid.r + 1)) : line;

export const nodesOf = (mesh: Mesh, { x0, y0, x1, y1 }: Box): Box => ({
  x0: lineOf(mesh, x0),
  y0: lineOf(mesh, y0),
  x1: lineOf(mesh, x1 - 1) + 2,
  y1: lineOf(mesh, y1 - 1) + 2,
});

/** A patch is some cells, whose nodes are numbered afresh. */
export interface Patch {
  mesh: Mesh;
  cells: Box;
  /** These are its nodes, within the mesh. */
  box: Box;
  width: number;
  height: number;
  /** This gives each node's number in the mesh. */
  nodes: Int32Array;
}

export function patchOf(mesh: Mesh, cells = square(0, mesh.grid.n)): Patch {
  const box = nodesOf(mesh, cells);
  return {
    mesh,
    cells,
    box,
    width: box.x1 - box.x0,
    height: box.y1 - box.y0,
    nodes: pointsOf(box, mesh.side),
  };
}

export const patchAround = (mesh: Mesh, site: Site) => patchOf(mesh, cellsAround(mesh.grid, site));

/** Gives the patch's own numbers for a box of the mesh's nodes, in a good order for elimination. */
export const ownNodes = ({ box, width }: Patch, { x0, y0, x1, y1 }: Box = box) =>
  dissect({ x0: x0 - box.x0, y0: y0 - box.y0, x1: x1 - box.x0, y1: y1 - box.y0 }, width);

export const innerNodes = (patch: Patch) => ownNodes(patch, grow(patch.box, -1));

/** `corners` holds the patch's numbers for the cell's nodes, and is overwritten for the next cell. */
export function forEachCell(
  { mesh, cells, box, width }: Patch,
  visit: (cell: number, corners: Int32Array) => void,
): void {
  const corners = new Int32Array(4);
  forEachIn(cells, (i, j) => {
    const first = (lineOf(mesh, j) - box.y0) * width + lineOf(mesh, i) - box.x0;
    for (let a = 0; a < 4; a++) corners[a] = first + (a & 1) + (a >> 1) * width;
    visit(j * mesh.grid.n + i, corners);
  });
}

/** Computes Σ weight(cell)·matrix, with natural boundary conditions. */
export function assemble(patch: Patch, matrix: number[], weight: (cell: number) => number): Sparse {
  const size = patch.nodes.length;
  const assembler = new Assembler(size, size, 16 * size);
  forEachCell(patch, (cell, corners) => assembler.addElement(corners, matrix, weight(cell)));
  return assembler.build();
}

export const stiffnessOn = (patch: Patch, kappa: Vector) =>
  assemble(patch, CELL_STIFFNESS, (cell) => kappa[cell]);

export const massOn = (patch: Patch, weight?: Vector) =>
  assemble(patch, CELL_MASS, (cell) => (weight ? weight[cell] : 1) / patch.mesh.grid.n ** 2);

/** The source must be constant on each cell. */
export function loadOf(mesh: Mesh, source: Vector): Vector {
  const load = new Float64Array(mesh.side ** 2);
  forEachCell(patchOf(mesh), (cell, corners) => {
    for (const node of corners) load[node] += source[cell] / (4 * source.length);
  });
  return load;
}

export function atNodes(mesh: Mesh, f: Profile): Vector {
  const at = (line: number) => placeOf(mesh, line) / mesh.grid.n;
  return tabulate(mesh.side ** 2, (node) => f(at(node % mesh.side), at(Math.floor(node / mesh.side))));
}

export function cellMeans(mesh: Mesh, u: Vector): Vector {
  const means = new Float64Array(mesh.grid.n ** 2);
  forEachCell(patchOf(mesh), (cell, at) => (means[cell] = (u[at[0]] + u[at[1]] + u[at[2]] + u[at[3]]) / 4));
  return means;
}

/** Puts a continuous function on a mesh that may be broken. */
export const onMesh = (mesh: Mesh, u: Vector): Vector =>
  tabulate(
    mesh.side ** 2,
    (node) =>
      u[placeOf(mesh, Math.floor(node / mesh.side)) * (mesh.grid.n + 1) + placeOf(mesh, node % mesh.side)],
  );

/** Adds the mean of |∇u|² on each cell of the patch. */
export function addSquaredGradient(into: Vector, patch: Patch, u: Vector): void {
  forEachCell(patch, (cell, corners) => {
    let sum = 0;
    // Differences from one corner, so that a flat function gives zero and not rounding error.
    for (let k = 0; k < 16; k++)
      sum += CELL_STIFFNESS[k] * (u[corners[k >> 2]] - u[corners[0]]) * (u[corners[k & 3]] - u[corners[0]]);
    into[cell] += sum * into.length;
  });
}
