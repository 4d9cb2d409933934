/** This module holds the fine operators of −∇·(κ∇u). Vectors and matrices span every node, those of Dirichlet sides too. */
import { Assembler, sum, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { gather, largest, range, type Vector } from "../../../numerics/algebra/vectors.ts";
import {
  blockCentres,
  blockOfCell,
  cellsAround,
  cellsOf,
  dissect,
  intersect,
  pointsOf,
  square,
  type Box,
  type Grid,
} from "./grid.ts";
import { fractureTerms, type Fracture } from "./fractures.ts";
import {
  LINE_MASS,
  lineOf,
  massOn,
  meshOf,
  nodesOf,
  patchOf,
  placeOf,
  stiffnessOn,
  type Mesh,
  type Patch,
} from "./q1.ts";

export interface System {
  mesh: Mesh;
  kappa: Vector;
  stiffness: Sparse;
  mass: Sparse;
  /** This is the matrix of the norm in which errors are measured. */
  norm: Sparse;
  /** These are the nodes whose values are not prescribed. */
  free: Box;
  fractures: Fracture[];
}

/** These are the sides that have Dirichlet data. The others are sealed. */
export type Held = "all" | "left and right" | "top and bottom" | "none";

export function freeBox({ side }: Mesh, held: Held): Box {
  const [x, y] = ["left and right", "top and bottom"].map((pair) => Number(held === "all" || held === pair));
  return { x0: x, y0: y, x1: side - x, y1: side - y };
}

/** Assembles the volume terms alone. On an unbroken mesh that is continuous Galerkin. */
export function volumeSystem(
  mesh: Mesh,
  kappa: Vector,
  held: Held = "all",
  fractures: Fracture[] = [],
): System {
  const whole = patchOf(mesh);
  let stiffness = stiffnessOn(whole, kappa);
  let mass = massOn(whole);
  if (fractures.length > 0) {
    const terms = fractureTerms(whole, fractures, () => 1);
    [stiffness, mass] = [sum(stiffness, terms.stiffness), sum(mass, terms.mass)];
  }
  return { mesh, kappa, stiffness, mass, norm: stiffness, free: freeBox(mesh, held), fractures };
}

export const cgSystem = (grid: Grid, kappa: Vector, held?: Held, fractures?: Fracture[]) =>
  volumeSystem(meshOf(grid), kappa, held, fractures);

/**
 * This is one fine segment of a coarse edge. Over its nodes it adds (γκ̄·jjᵀ − jgᵀ − gjᵀ) ⊗ `LINE_MASS`, with g = Σ
 * κ·slope.
 */
export interface Segment {
  /** The nodes run across the edge, in pairs along it. */
  nodes: number[];
  /** These are the two cells beside it, or one on the boundary. */
  cells: number[];
  /** This is j, with an entry for each pair of nodes. */
  jump: number[];
  /** Each cell has its own slopes. */
  slopes: number[][];
}

const INNER = {
  jump: [0, 1, -1, 0],
  slopes: [
    [-0.5, 0.5, 0, 0],
    [0, 0, -0.5, 0.5],
  ],
};
const OUTER = { jump: [0, 1], slopes: [[-1, 1]] };

/** Those inside a patch of a broken mesh, in its own numbers; with `rim`, those round it too. */
export function segmentsOf({ mesh, cells, box, width }: Patch, rim: boolean): Segment[] {
  const { n, r } = mesh.grid;
  const segments: Segment[] = [];
  for (const upright of [true, false]) {
    const [from, to, start, end] = upright
      ? [cells.x0, cells.x1, cells.y0, cells.y1]
      : [cells.y0, cells.y1, cells.x0, cells.x1];
    const node = (across: number, along: number) =>
      upright ? (along - box.y0) * width + across - box.x0 : (across - box.y0) * width + along - box.x0;
    for (let edge = rim ? from : from + r; edge <= (rim ? to : to - r); edge += r) {
      const beside = [edge - 1, edge].filter((i) => i >= from && i < to);
      const lines = beside.flatMap((i) => [lineOf(mesh, i), lineOf(mesh, i) + 1]);
      if (edge === from) lines.reverse();
      for (let k = start; k < end; k++) {
        segments.push({
          nodes: lines.flatMap((line) => [node(line, lineOf(mesh, k)), node(line, lineOf(mesh, k) + 1)]),
          cells: beside.map((i) => (upright ? k * n + i : i * n + k)),
          ...(beside.length === 2 ? INNER : OUTER),
        });
      }
    }
  }
  return segments;
}

export const blockMaxima = (grid: Grid, kappa: Vector) =>
  blockCentres(grid).map((centre) => largest(gather(kappa, pointsOf(cellsAround(grid, centre), grid.n))));

/**
 * Assembles the penalty terms, where `penalty` is γ times each block's bound on κ. With `kappa`, it adds the flux terms
 * too.
 */
export function edgeTerms(patch: Patch, segments: Segment[], penalty: number[], kappa?: Vector): Sparse {
  const assembler = new Assembler(patch.nodes.length);
  for (const { nodes, cells, jump, slopes } of segments) {
    const weight =
      cells.reduce((all, cell) => all + penalty[blockOfCell(patch.mesh.grid, cell)], 0) / cells.length;
    const g = jump.map((_, a) =>
      cells.reduce((all, cell, k) => all + (kappa?.[cell] ?? 0) * slopes[k][a], 0),
    );
    for (const p of range(nodes.length)) {
      for (let q = 0, a = p >> 1; q < nodes.length; q++) {
        const b = q >> 1;
        const entry = weight * jump[a] * jump[b] - jump[a] * g[b] - g[a] * jump[b];
        if (entry !== 0) assembler.add(nodes[p], nodes[q], entry * LINE_MASS[2 * (p & 1) + (q & 1)]);
      }
    }
  }
  return assembler.build();
}

/**
 * Assembles the symmetric interior penalty across the coarse edges, with u = 0 imposed weakly. The penalty follows the
 * block maxima of `bound`: hold that fixed, and the matrix is affine in κ.
 */
export function dgSystem(grid: Grid, kappa: Vector, gamma: number, bound = kappa) {
  const system = volumeSystem(meshOf(grid, true), kappa, "none");
  const whole = patchOf(system.mesh);
  const segments = segmentsOf(whole, true);
  const penalty = blockMaxima(grid, bound).map((max) => gamma * max);
  const stiffness = sum(system.stiffness, edgeTerms(whole, segments, penalty, kappa));
  /** Gives the matrix of the DG norm, which lacks the flux terms. */
  const dgNorm = () => sum(system.stiffness, edgeTerms(whole, segments, penalty));
  return { ...system, stiffness, norm: stiffness, penalty, dgNorm };
}

/**
 * Gives the unknowns of a local problem on some blocks, in a good order for elimination. Continuous functions vanish on
 * its rim.
 */
export function unknownsOn(
  { mesh, free }: Pick<System, "mesh" | "free">,
  blocks = square(0, mesh.grid.N),
): Int32Array {
  const { x0, y0, x1, y1 } = nodesOf(mesh, cellsOf(mesh.grid, blocks));
  const inset = (line: number) => Number(!mesh.broken && line > 0 && line < mesh.side);
  const box = { x0: x0 + inset(x0), y0: y0 + inset(y0), x1: x1 - inset(x1), y1: y1 - inset(y1) };
  return dissect(intersect(box, free), mesh.side, (line) => placeOf(mesh, line) % mesh.grid.r === 0);
}
