/** This module implements Darcy flow, v = −κ∇p and ∇·v = f, by two-point fluxes. */
import { factor, solverOn } from "../../../numerics/algebra/ldl.ts";
import { Assembler, diagonalMatrix, multiply, sum } from "../../../numerics/algebra/sparse.ts";
import { filled, plus, range, times, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean, tabulate } from "../../../numerics/arrays.ts";
import { atCells, dissect, square, type Grid, type Profile } from "../core/grid.ts";
import { LINE_STIFFNESS } from "../core/q1.ts";
import {
  bottomFace,
  divergence,
  facesOf,
  isUpright,
  leftFace,
  OUTSIDE,
  transmissibilities,
  twoPointMatrix,
} from "./faces.ts";

export interface Flow {
  grid: Grid;
  kappa: Vector;
  /** This holds ∫f on each cell. */
  source: Vector;
  /** The pressure is 1 on the left and 0 on the right. Otherwise every side is sealed. */
  open: boolean;
}

export interface Velocity {
  flux: Vector;
  pressure: Vector;
}

/** Solves a flow whose κ is scaled on each cell by `mobility`. */
export type Darcy = (mobility?: Vector) => Velocity;

const near = (x: number, centre: number) => Number(Math.abs(x - centre) < 1 / 16);
const well =
  (x0: number, y0: number): Profile =>
  (x, y) =>
    near(x, x0 / 16) * near(y, y0 / 16);

/** These say where fluid enters, and where it leaves. A well is a square of side 1/8. */
const WELLS = {
  corners: [well(1, 1), well(15, 15)],
  "five-spot": [well(8, 8), (x, y) => well(1, 1)(Math.min(x, 1 - x), Math.min(y, 1 - y))],
  halves: [(x) => Number(x < 0.5), (x) => Number(x > 0.5)],
  side: [well(15, 9), well(15, 15)],
} satisfies Record<string, Profile[]>;

export type Drive = keyof typeof WELLS | "line";

/** Wells inject at a total rate of 1. */
export function flowOf(grid: Grid, kappa: Vector, drive: Drive): Flow {
  if (drive === "line") return { grid, kappa, source: filled(kappa.length), open: true };
  const [inflow, outflow] = WELLS[drive].map((where) => {
    const cells = atCells(grid.n, where);
    const count = mean(cells) * cells.length;
    return cells.map((inside) => inside / count);
  });
  return { grid, kappa, source: plus(inflow, outflow, -1), open: false };
}

export const mobile = ({ kappa }: Flow, mobility?: Vector) => (mobility ? times(kappa, mobility) : kappa);

/** Gives the pressure outside each face's tail. */
export function boundaryHeads({ grid: { n }, open }: Flow): Vector {
  const { tail } = facesOf(n);
  return tabulate(tail.length, (face) => Number(open && tail[face] === OUTSIDE && isUpright(n, face)));
}

/** Gives the right-hand side of Tp = b. */
export const twoPointLoad = (flow: Flow, t: Vector) =>
  plus(flow.source, multiply(divergence(flow.grid.n), times(t, boundaryHeads(flow))), -1);

export function fluxOf(flow: Flow, t: Vector, pressure: Vector): Vector {
  const { tail, head } = facesOf(flow.grid.n);
  const outside = boundaryHeads(flow);
  const at = (cell: number) => (cell === OUTSIDE ? 0 : pressure[cell]);
  return t.map((conductance, face) => conductance * (outside[face] + at(tail[face]) - at(head[face])));
}

/** In a sealed domain the pressure is known up to a constant, and is given zero mean. */
export function levelled({ open }: Pick<Flow, "open">, pressure: Vector): Vector {
  const level = open ? 0 : mean(pressure);
  return pressure.map((p) => p - level);
}

export const cellOrder = (n: number) => dissect(square(0, n), n);

export function fineDarcy(flow: Flow): Darcy {
  const { n } = flow.grid;
  const cells = cellOrder(n).subarray(0, flow.open ? undefined : -1);
  return (mobility) => {
    const t = transmissibilities(mobile(flow, mobility), flow.open);
    const pressure = solverOn(twoPointMatrix(n, t), cells)(twoPointLoad(flow, t));
    return { flux: fluxOf(flow, t, pressure), pressure: levelled(flow, pressure) };
  };
}

/** Steps p′ + ∇·v = f from rest by backward Euler, and yields after each step. */
export function* fineDrawdown(flow: Flow, step: number, steps: number): Generator<Velocity> {
  const { n } = flow.grid;
  const t = transmissibilities(flow.kappa, flow.open);
  const storage = 1 / (n * n * step);
  const solve = solverOn(sum(twoPointMatrix(n, t), diagonalMatrix(filled(n * n, storage))), cellOrder(n));
  const load = twoPointLoad(flow, t);
  let pressure = filled(n * n);
  for (let k = 0; k < steps; k++) {
    pressure = solve(plus(load, pressure, storage));
    yield { pressure, flux: fluxOf(flow, t, pressure) };
  }
}

/** Solves the flow within a connected set of cells that is sealed all round. Its vectors follow `cells` and `faces`. */
export function sealedOn(n: number, t: Vector, cells: Int32Array) {
  const { tail, head } = facesOf(n);
  const place = new Map(Array.from(cells, (cell, k) => [cell, k]));
  const faces = Int32Array.from(
    [...cells]
      .flatMap((cell) => [leftFace(n, cell), bottomFace(n, cell)])
      .filter((face) => place.has(tail[face])),
  );
  const ends = Array.from(faces, (face) => [place.get(tail[face])!, place.get(head[face])!]);
  const matrix = new Assembler(cells.length);
  ends.forEach((pair, k) => matrix.addElement(pair, LINE_STIFFNESS, t[faces[k]]));
  const solve = factor(matrix.build(), range(cells.length - 1));
  return {
    faces,
    place,
    /** The rates must sum to zero. */
    flux(rates: Vector): Vector {
      const pressure = filled(cells.length);
      pressure.set(solve(rates.subarray(0, -1)));
      return tabulate(faces.length, (k) => t[faces[k]] * (pressure[ends[k][0]] - pressure[ends[k][1]]));
    },
  };
}
