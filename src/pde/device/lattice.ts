/**
 * This module implements flow between the nodes of a square lattice on the unit square, each with its dual cell. Nodes
 * go by rows from the bottom.
 */
import {
  forEach,
  real,
  table,
  vector,
  type Int,
  type Real,
  type RealLike,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { BandMatrix } from "./banded.ts";

/** Fluxes run from each node to the one on its right, and then to the one above. They are zero where there is none. */
export type Fluxes = Vector[];

export interface Network {
  fluxes(p: Vector): Fluxes;
  /** Factors `storage` plus the outflow. The solver works in place, and leaves zero at the nodes that are not `free`. */
  solver(free: Vector, storage?: Vector): (load: Store) => void;
}

export interface Scheme {
  /** The lattice has this many nodes a side. */
  side: number;
  /** Takes log k at the fine nodes. What it gives takes a mobility for each of the scheme's own. */
  prepare(logK: Vector): (mobility?: Vector) => Network;
}

/** A dual cell is half as wide on the boundary. */
export const shareOf = (line: number, side: number) => (line % (side - 1) === 0 ? 0.5 : 1);

export const atLattice = (side: number, f: (i: number, j: number) => number) =>
  table(tabulate(side * side, (node) => f(node % side, Math.floor(node / side))));

export const volumesOf = (side: number) =>
  atLattice(side, (i, j) => (shareOf(i, side) * shareOf(j, side)) / (side - 1) ** 2);

export const harmonicMean = (a: Real, b: Real) => a.mul(b).mul(2).div(a.add(b));

/** Gives the next node's value, or where there is no next node, some other's. */
export const ahead = (values: Vector, node: Int, stride: number) =>
  values.at(node.add(stride).min(values.length - 1));
export const behind = (values: Vector, node: Int, stride: number) =>
  node.ge(stride).select(values.at(node.sub(stride).max(0)), 0);

export const meanMobility = (mobility: Vector | undefined, node: Int, stride: number): RealLike =>
  mobility
    ? mobility
        .at(node)
        .add(ahead(mobility, node, stride))
        .mul(0.5)
    : 1;

export const outflowOf = (side: number, [right, up]: Fluxes) =>
  vector(side * side, (node) =>
    right
      .at(node)
      .sub(behind(right, node, 1))
      .add(up.at(node))
      .sub(behind(up, node, side)),
  );

/** Builds vertex-centred finite volumes, with harmonic means of k on the faces. */
export function fivePoint(side: number): Scheme {
  const strides = [1, side];
  const widths = [
    atLattice(side, (i, j) => (i < side - 1 ? shareOf(j, side) : 0)),
    atLattice(side, (i, j) => (j < side - 1 ? shareOf(i, side) : 0)),
  ];
  return {
    side,
    prepare(logK) {
      const k = logK.map((u) => u.exp()).stored();
      return (mobility) => {
        const conductances = strides.map((stride, axis) =>
          k
            .map((own, node) =>
              harmonicMean(own, ahead(k, node, stride))
                .mul(widths[axis].at(node))
                .mul(meanMobility(mobility, node, stride)),
            )
            .stored(),
        );
        return {
          fluxes: (p) =>
            conductances.map((c, axis) =>
              c.map((value, node) => value.mul(p.at(node).sub(ahead(p, node, strides[axis])))).stored(),
            ),
          solver(free, storage) {
            const matrix = new BandMatrix(side * side, side);
            forEach(side * side, (node) => {
              const column = matrix.column(node);
              column.fill(0);
              column.set(
                0,
                conductances.reduce(
                  (all, c, axis) => all.add(c.at(node)).add(behind(c, node, strides[axis])),
                  storage?.at(node) ?? real(0),
                ),
              );
              strides.forEach((stride, axis) =>
                column.set(
                  stride,
                  conductances[axis]
                    .at(node)
                    .mul(free.at(node))
                    .mul(ahead(free, node, stride))
                    .neg(),
                ),
              );
            });
            matrix.factorise();
            return (load) => {
              load.assign(load.times(free));
              matrix.solve(load);
            };
          },
        };
      };
    },
  };
}
