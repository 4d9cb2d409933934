/**
 * This module implements infiltration by Richards' equation, in the mass-conserving form of Celia, Bouloutas and Zarba
 * (1990).
 */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { diagonalMatrix, multiply, sum, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { filled, minus, plus, type Operator, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { gridOf, type Grid } from "../core/grid.ts";
import { chordMethod } from "../core/iteration.ts";
import {
  atNodes,
  CELL_STIFFNESS,
  cellMeans,
  forEachCell,
  loadOf,
  meshOf,
  patchOf,
  type Mesh,
} from "../core/q1.ts";
import { freeBox, unknownsOn } from "../core/system.ts";
import { coarseMatrix, downscale } from "./blocks.ts";
import { conductivities, exponential, haverkamp, separable, type Law } from "./laws.ts";
import { frozenAt, modelsAt, type Response } from "./nonlinear.ts";

/**
 * This is a square of soil with sealed sides. The head is held at the bottom, where it keeps its first value, and at
 * the wet top.
 */
export interface Soil {
  size: number;
  law: Law;
  content(head: number): number;
  dry: number;
  wet: number;
  /** This is the share of the top that is wetted, in its middle. */
  wetted: number;
  step: number;
  steps: number;
}

const withMean = (kappa: Vector, wanted: number) => {
  const scale = wanted / mean(kappa);
  return kappa.map((value) => scale * value);
};

/** Gives the sand of Haverkamp et al. (1977), in centimetres and seconds. */
export const haverkampSoil = (kappa: Vector): Soil => ({
  size: 40,
  law: separable(withMean(kappa, 0.00944), haverkamp(1.175e6, 1, 4.74)),
  content: (head) => 0.075 + (0.212 * 1.611e6) / (1.611e6 + Math.abs(head) ** 3.96),
  dry: -61.5,
  wet: -21.7,
  wetted: 1,
  step: 10,
  steps: 36,
});

export const exponentialSoil = (kappa: Vector): Soil => ({
  size: 1,
  law: separable(withMean(kappa, 1), exponential(0.01)),
  content: exponential(0.01),
  dry: -10,
  wet: 0,
  wetted: 1 / 3,
  step: 2,
  steps: 5,
});

interface Discretisation {
  /** Whose nodes carry the unknowns. */
  mesh: Mesh;
  stiffnessAt(head: Vector): Sparse;
  /** Gives that matrix times the total head. */
  outflow(head: Vector, total: Vector): Vector;
  factor(A: Sparse, nodes: number[]): Operator;
}

export const elevation = (mesh: Mesh, { size }: Soil) => atNodes(mesh, (_, y) => size * y);

/** Yields the pressure head at the start and after each step. Storage is lumped at the nodes, so that fronts do not overshoot. */
function* infiltrate({ mesh, stiffnessAt, outflow, factor }: Discretisation, soil: Soil): Generator<Vector> {
  const { size, content, dry, wet, wetted, step, steps } = soil;
  const isWet = atNodes(mesh, (x, y) => Number(y === 1 && Math.abs(x - 0.5) <= wetted / 2));
  const free = [...unknownsOn({ mesh, free: { ...freeBox(mesh, "none"), y0: 1 } })].filter(
    (node) => !isWet[node],
  );
  const volumes = loadOf(mesh, filled(mesh.grid.n ** 2, size ** 2 / step));
  const z = elevation(mesh, soil);
  const capacity = (head: number) => (content(head + 1e-4) - content(head - 1e-4)) / 2e-4;
  const solve = chordMethod(
    (head) =>
      factor(
        sum(stiffnessAt(head), diagonalMatrix(head.map((p, node) => volumes[node] * capacity(p)))),
        free,
      ),
    {
      name: "Picard's iteration for the infiltration",
      tolerance: 1e-5,
      max: 200,
      remedy: "Lower the contrast, or shorten the step.",
    },
    0.6,
  );
  let head: Vector = isWet.map((held) => (held ? wet : dry));
  let guess = head;
  yield head;
  for (let k = 0; k < steps; k++) {
    const before = head;
    const stored = head.map(content);
    const imbalance = (p: Vector) =>
      outflow(p, plus(p, z)).map((flow, node) => flow + volumes[node] * (content(p[node]) - stored[node]));
    yield (head = solve(imbalance, guess).u);
    guess = plus(head, minus(head, before)).map((p) => Math.min(p, wet));
  }
}

export function fineInfiltration(grid: Grid, soil: Soil) {
  const mesh = meshOf(grid);
  const whole = patchOf(mesh);
  const outflow = (head: Vector, total: Vector) => {
    const k = conductivities(soil.law, cellMeans(mesh, head));
    const flow = filled(head.length);
    forEachCell(whole, (cell, corners) => {
      for (let p = 0; p < 16; p++)
        flow[corners[p >> 2]] += k[cell] * CELL_STIFFNESS[p] * total[corners[p & 3]];
    });
    return flow;
  };
  return infiltrate(
    { mesh, stiffnessAt: (head) => frozenAt(mesh, soil.law, head), outflow, factor: solverOn },
    soil,
  );
}

/** The solution is on the broken mesh. It is the total head that the shapes extend, so that water at rest stays at rest. */
export function* coarseInfiltration(grid: Grid, soil: Soil, response: Response): Generator<Vector> {
  const mesh = meshOf(gridOf(grid.N, grid.N));
  const stiffnessAt = (head: Vector) =>
    coarseMatrix(
      grid,
      modelsAt(grid, response, head).map(({ matrix }) => matrix),
    );
  const coarse: Discretisation = {
    mesh,
    stiffnessAt,
    outflow: (head, total) => multiply(stiffnessAt(head), total),
    factor: (A, nodes) =>
      bandLu(
        A,
        nodes.toSorted((a, b) => a - b),
      ),
  };
  const coarseZ = elevation(mesh, soil);
  const fineZ = elevation(meshOf(grid, true), soil);
  for (const head of infiltrate(coarse, soil))
    yield minus(downscale(grid, modelsAt(grid, response, head), plus(head, coarseZ)), fineZ);
}
