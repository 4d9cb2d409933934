/**
 * This module implements the multiscale finite volume method (Jenny, Lee and Tchelepi 2003). Its basis lives on the
 * dual cells between block centres.
 */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { multiply } from "../../../numerics/algebra/sparse.ts";
import {
  filled,
  gather,
  minus,
  plus,
  range,
  scatter,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { indicators, project, prolong, restrict, type Basis } from "../core/basis.ts";
import { blockCentres, grow, intersect, pointsOf, square } from "../core/grid.ts";
import { residualOf } from "../core/subspace.ts";
import { divergence, facesOf, OUTSIDE, transmissibilities, twoPointMatrix } from "./faces.ts";
import {
  cellOrder,
  fluxOf,
  levelled,
  mobile,
  sealedOn,
  twoPointLoad,
  type Darcy,
  type Flow,
} from "./flow.ts";
import { regionsOf, type Regions } from "./regions.ts";

export interface MsfvSpace {
  /** The basis lives on cells. */
  basis: Basis;
  /** This is the local response to the wells and the boundary. */
  correction: Vector;
}

export function msfvSpace(flow: Flow): MsfvSpace {
  const { n, r } = flow.grid;
  const { tail, head } = facesOf(n);
  const t = transmissibilities(flow.kappa, flow.open);
  const middle = r >> 1;
  /** The tier is 2 at the centre of a block, 1 on the lines between centres, and 0 within a dual cell. */
  const tier = (cell: number) =>
    Number((cell % n) % r === middle) + Number(Math.floor(cell / n) % r === middle);
  const alongLines = t.map((each, face) =>
    [tail[face], head[face]].every((cell) => cell === OUTSIDE || tier(cell) > 0) ? each : 0,
  );
  const stages = [alongLines, t].map((own, k) => {
    const T = twoPointMatrix(n, own);
    return {
      T,
      load: twoPointLoad(flow, own),
      solve: solverOn(
        T,
        cellOrder(n).filter((cell) => tier(cell) === 1 - k),
      ),
    };
  });
  const extend = (start: Vector, driven: boolean) =>
    stages.reduce(
      (p, { T, load, solve }) => plus(p, solve(residualOf(T, driven ? load : filled(p.length), p))),
      start,
    );

  // Functions of one parity do not overlap, so four solves give them all.
  const centres = blockCentres(flow.grid).map((home) => {
    const [I, J] = home.map(Math.floor);
    const x0 = I * r + middle;
    const y0 = J * r + middle;
    const reach = intersect(grow({ x0, y0, x1: x0 + 1, y1: y0 + 1 }, r - 1), square(0, n));
    return { home, cell: y0 * n + x0, parity: 2 * (J % 2) + (I % 2), index: pointsOf(reach, n) };
  });
  const sums = range(4).map((parity) => {
    const cells = centres.filter((centre) => centre.parity === parity).map(({ cell }) => cell);
    return extend(scatter(filled(n * n), cells, filled(cells.length, 1)), false);
  });
  return {
    basis: centres.map(({ home, index, parity }) => ({ home, index, values: gather(sums[parity], index) })),
    correction: extend(filled(n * n), true),
  };
}

/** Keeps the flux between regions, which must balance each, and solves again within them, so that every cell balances. */
export function conservative(
  { grid: { n }, source }: Flow,
  { labels, cells }: Regions,
  t: Vector,
  flux: Vector,
): Vector {
  const { tail, head } = facesOf(n);
  const within = (face: number) =>
    tail[face] !== OUTSIDE && head[face] !== OUTSIDE && labels[tail[face]] === labels[head[face]];
  const balanced = flux.map((each, face) => (within(face) ? 0 : each));
  const rates = minus(source, multiply(divergence(n), balanced));
  for (const region of cells) {
    const local = sealedOn(n, t, region);
    scatter(balanced, local.faces, local.flux(gather(rates, region)));
  }
  return balanced;
}

export function msfvDarcy(flow: Flow, { basis, correction }: MsfvSpace): Darcy {
  const { n } = flow.grid;
  const blocks = regionsOf(flow.grid, flow.open);
  const volumes = indicators(blocks.cells);
  return (mobility) => {
    const t = transmissibilities(mobile(flow, mobility), flow.open);
    const T = twoPointMatrix(n, t);
    const solve = bandLu(project(T, basis, volumes), range(basis.length).slice(flow.open ? 0 : 1));
    const pressure = plus(
      correction,
      prolong(basis, solve(restrict(volumes, residualOf(T, twoPointLoad(flow, t), correction))), n * n),
    );
    return {
      pressure: levelled(flow, pressure),
      flux: conservative(flow, blocks, t, fluxOf(flow, t, pressure)),
    };
  };
}
