/**
 * This module implements multiscale finite volume elements inside a kernel. Unlike a frozen basis, these are rebuilt
 * for every field.
 */
import { cross, range } from "d3-array";
import {
  forEach,
  forEachCell,
  local,
  real,
  table,
  vector,
  type Int,
  type Real,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { BandLu } from "./band-lu.ts";
import { BandMatrix } from "./banded.ts";
import { harmonicMean, meanMobility, shareOf, type Scheme } from "./lattice.ts";

/** A block holds four pieces of dual cells' sides. Each lies between two of its corners, which are numbered by rows. */
const PIECES = [
  { axis: 0, from: 0, to: 1 },
  { axis: 0, from: 2, to: 3 },
  { axis: 1, from: 0, to: 2 },
  { axis: 1, from: 1, to: 3 },
];
const CORNERS = range(4);

/** Writes the flux of each corner's basis function through each piece. `k` is at the block's (r + 1)² nodes. */
function transmissibilities(r: number, k: (i: Int, j: Int) => Real, out: Store): void {
  const side = r + 1;
  const inner = r - 1;
  const faces = [local(side * side), local(side * side)];
  forEachCell(side, side, (j, i, node) => {
    faces[0].set(node, harmonicMean(k(i, j), k(i.add(1).min(r), j)));
    faces[1].set(node, harmonicMean(k(i, j), k(i, j.add(1).min(r))));
  });
  const nodeOf = (unknown: Int) =>
    unknown
      .div(inner)
      .mul(side)
      .add(unknown.mod(inner))
      .add(side + 1);
  const around = (node: Int) =>
    [1, side].flatMap((stride, axis) => [
      { to: node.add(stride), conductance: faces[axis].at(node) },
      { to: node.sub(stride), conductance: faces[axis].at(node.sub(stride)) },
    ]);
  const matrix = new BandMatrix(inner * inner, inner);
  if (inner > 0) {
    matrix.setDiagonal(
      vector(inner * inner, (unknown) =>
        around(nodeOf(unknown))
          .map(({ conductance }) => conductance)
          .reduce((a, b) => a.add(b)),
      ),
    );
    forEach(inner * inner, (unknown) => {
      const column = matrix.column(unknown);
      const node = nodeOf(unknown);
      column.set(
        1,
        unknown
          .mod(inner)
          .lt(inner - 1)
          .select(faces[0].at(node).neg(), 0),
      );
      column.set(inner, faces[1].at(node).neg());
    });
    matrix.factorise();
  }

  /** Says how much of a line of fine nodes lies in the dual cell of the block's first corner. */
  const within = (line: number) => Math.max(0, Math.min(1, r / 2 - line + 0.5));
  // The four functions add up to 1, so the last one's fluxes follow from the others'.
  PIECES.forEach((_, piece) => out.set(4 * piece + 3, 0));
  for (const corner of CORNERS.slice(0, 3)) {
    const along = (line: number, far: number) => (far ? line / r : 1 - line / r);
    const phi = table(
      tabulate(
        side * side,
        (node) => along(node % side, corner & 1) * along(Math.floor(node / side), corner >> 1),
      ),
    ).stored();
    if (inner > 0) {
      const change = vector(inner * inner, (unknown) => {
        const node = nodeOf(unknown);
        return around(node)
          .map(({ to, conductance }) => conductance.mul(phi.at(to).sub(phi.at(node))))
          .reduce((a, b) => a.add(b));
      }).stored();
      matrix.solve(change);
      forEach(change.length, (unknown) => phi.increment(nodeOf(unknown), change.at(unknown)));
    }
    PIECES.forEach(({ axis, from }, piece) => {
      const flux = cross(range(r), range(side)).reduce((all, [step, line]) => {
        const weight =
          (within(step) - within(step + 1)) *
          (from === 0 ? within(line) : 1 - within(line)) *
          shareOf(line, side);
        const [node, stride] = axis === 0 ? [line * side + step, 1] : [step * side + line, side];
        return weight === 0
          ? all
          : all.add(
              faces[axis]
                .at(node)
                .mul(phi.at(node).sub(phi.at(node + stride)))
                .mul(weight),
            );
      }, real(0));
      out.set(4 * piece + corner, flux);
      out.increment(4 * piece + 3, flux.neg());
    });
  }
}

/** The scheme has `blocks` blocks a side, each of `r` fine cells a side. */
export function msfvem(blocks: number, r: number): Scheme {
  const side = blocks + 1;
  const fine = blocks * r + 1;
  const offsetOf = (corner: number) => (corner & 1) + (corner >> 1) * side;
  return {
    side,
    prepare(logK) {
      const k = logK.map((u) => u.exp()).stored();
      const all = local(16 * blocks * blocks);
      forEachCell(blocks, blocks, (J, I, block) =>
        transmissibilities(
          r,
          (i, j) => k.at(J.mul(r).add(j).mul(fine).add(I.mul(r)).add(i)),
          all.row(block, 16),
        ),
      );

      /**
       * Finds the block of which a node is this corner: its first node, and its weights, which are zero if there is no
       * such block.
       */
      function blockAt(node: Int, corner: number, mobility?: Vector) {
        const I = node.mod(side).sub(corner & 1);
        const J = node.div(side).sub(corner >> 1);
        const present = I.ge(0).and(I.lt(blocks)).and(J.ge(0)).and(J.lt(blocks)).select(1, 0);
        const [i, j] = [I, J].map((place) => place.max(0).min(blocks - 1));
        const first = j.mul(side).add(i);
        const own = all.row(j.mul(blocks).add(i), 16);
        return (piece: number) => {
          const { axis, from } = PIECES[piece];
          const scale = present.mul(meanMobility(mobility, first.add(offsetOf(from)), axis ? side : 1));
          return CORNERS.map((other) => ({
            node: first.add(offsetOf(other)),
            weight: own.at(4 * piece + other).mul(scale),
          }));
        };
      }

      return (mobility) => ({
        fluxes: (p) =>
          [0, 1].map((axis) =>
            vector(side * side, (node) =>
              PIECES.flatMap((piece, m) =>
                piece.axis === axis ? blockAt(node, piece.from, mobility)(m) : [],
              )
                .map((each) => each.weight.mul(p.at(each.node).sub(p.at(node))))
                .reduce((a, b) => a.add(b)),
            ).stored(),
          ),
        solver(free, storage) {
          const matrix = new BandLu(side * side, side + 1);
          forEach(side * side, (node) => {
            const row = matrix.row(node);
            PIECES.forEach(({ from, to }, piece) =>
              [from, to].forEach((corner, end) => {
                for (const each of blockAt(node, corner, mobility)(piece))
                  row.increment(each.node, each.weight.mul(free.at(node)).mul(end ? -1 : 1));
              }),
            );
            row.increment(
              node,
              real(1)
                .sub(free.at(node))
                .add(storage?.at(node) ?? 0),
            );
          });
          matrix.factorise();
          return (load) => {
            load.assign(load.times(free));
            matrix.solve(load);
          };
        },
      });
    },
  };
}
