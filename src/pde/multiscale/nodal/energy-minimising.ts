/**
 * This module implements the partition of unity of least total energy (Xu and Zikatanov 2004). Inside a block its
 * functions are harmonic, and on an edge two of them sum to one, so the unknowns are one trace on each edge.
 */
import { solverOn } from "../../../numerics/algebra/ldl.ts";
import { Assembler, multiply } from "../../../numerics/algebra/sparse.ts";
import { dot, range, unit, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { blockCentres, mapReporting, type Grid, type Site } from "../core/grid.ts";
import { innerNodes, meshOf, patchAround, stiffnessOn } from "../core/q1.ts";
import { harmonicExtension, hatShapes, type Traces } from "./msfem.ts";

export function minimalTraces(grid: Grid, kappa: Vector): Traces {
  const { N, r } = grid;
  const firstOf = ([x, y]: Site, upright: boolean) => (2 * (y * (N + 1) + x) + Number(upright)) * (r - 1);
  const size = 2 * (N + 1) ** 2 * (r - 1);
  const hessian = new Assembler(size);
  const descent = new Float64Array(size);
  const hats = hatShapes(r);
  mapReporting("Minimising energy", blockCentres(grid), (centre) => {
    const patch = patchAround(meshOf(grid), centre);
    const A = stiffnessOn(patch, kappa);
    const extend = harmonicExtension(A, innerNodes(patch));
    const [x, y] = centre.map(Math.floor);
    // Raising a trace raises the function of the corner at its end, and lowers that of its start.
    const points = [
      [0, 1],
      [2, 3],
      [0, 2],
      [1, 3],
    ].flatMap(([start, end]) => {
      const upright = end - start === 2;
      const dx = start & 1;
      const dy = start >> 1;
      return range(r - 1).map((k) => {
        const node = r * (dy * (r + 1) + dx) + (k + 1) * (upright ? r + 1 : 1);
        const signs = tabulate(4, (corner) => Number(corner === end) - Number(corner === start));
        return { unknown: firstOf([x + dx, y + dy], upright) + k, node, signs };
      });
    });
    for (const { unknown, node, signs } of points) {
      const flux = multiply(A, extend(unit(A.rows, node)));
      descent[unknown] -= dot(
        signs,
        Float64Array.from(hats, (hat) => dot(hat, flux)),
      );
      for (const other of points)
        hessian.add(unknown, other.unknown, dot(signs, other.signs) * flux[other.node]);
    }
  });
  const change = solverOn(hessian.build(), range(size))(descent);
  return (from, upright) =>
    tabulate(r + 1, (k) => k / r + (k % r === 0 ? 0 : change[firstOf(from, upright) + k - 1]));
}
