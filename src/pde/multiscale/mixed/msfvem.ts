/**
 * This module implements MsFVEM as a source of velocities: a nodal pressure that balances the box round each coarse
 * node.
 */
import { multiply } from "../../../numerics/algebra/sparse.ts";
import { filled, minus, range, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { indicators, restrict } from "../core/basis.ts";
import { cellMeans, forEachCell, loadOf, meshOf, patchOf, stiffnessOn } from "../core/q1.ts";
import { coarseSubspace, solveIn, type Space } from "../core/subspace.ts";
import { msfemShapes, nodalSpace, reducedTraces } from "../nodal/msfem.ts";
import { bottomFace, divergence, faceCount, facesOf, leftFace, transmissibilities } from "./faces.ts";
import { levelled, mobile, type Darcy, type Flow } from "./flow.ts";
import { conservative } from "./msfv.ts";
import { regionsOf } from "./regions.ts";

export const msfvemSpace = ({ grid, kappa, open }: Flow, edges: "linear" | "reduced"): Space =>
  nodalSpace(
    meshOf(grid),
    msfemShapes(grid, kappa, edges === "reduced" ? reducedTraces(grid, kappa) : undefined),
    "finite-volume",
    open ? "left and right" : "none",
  );

/**
 * Gives the fluxes between boxes that the coarse equations balance. A box's indicator is a product, Tx·Ty, so each
 * cell's share of ∫κ∇T·∇p splits into a flux along x, ∫κ·Tx′·Ty·∂p/∂x, and one along y. Blocks have an even number of
 * cells a side.
 */
function boxFluxes({ grid, source }: Flow, kappa: Vector, p: Vector): Vector {
  const { n, r } = grid;
  const flux = filled(faceCount(n));
  /**
   * Gives the side of a box that a row or column of cells touches, as 0 before it and 1 after it, or −1 if it touches
   * neither.
   */
  const touched = (line: number) => [r / 2, r / 2 - 1].indexOf(line % r);
  forEachCell(patchOf(meshOf(grid)), (cell, corners) => {
    const sides = [touched(cell % n), touched(Math.floor(cell / n))];
    for (const axis of range(2).filter((each) => sides[each] >= 0)) {
      const own = sides[axis];
      const other = sides[1 - axis];
      const [along, across] = axis === 0 ? [1, n] : [n, 1];
      const faceOf = (at: number) => (axis === 0 ? leftFace(n, at) : bottomFace(n, at)) + own * along;
      const drops = [0, 1].map((k) =>
        axis === 0 ? p[corners[2 * k]] - p[corners[2 * k + 1]] : p[corners[k]] - p[corners[k + 2]],
      );
      // A quarter of the cell's source is loaded on the box next door, so the true flux carries that too.
      const carried = ((2 * own - 1) * source[cell]) / 4;
      const whole = (kappa[cell] * (drops[0] + drops[1])) / 4 + carried;
      // At a corner of the boxes, a part belongs to the next row of them.
      const beyond = other < 0 ? 0 : (kappa[cell] * (2 * drops[other] + drops[1 - other])) / 24 + carried / 8;
      flux[faceOf(cell)] += whole - beyond;
      if (other >= 0) flux[faceOf(cell + (2 * other - 1) * across)] += beyond;
    }
  });
  return flux;
}

export function msfvemDarcy(flow: Flow, space: Space): Darcy {
  const { grid, source, open } = flow;
  const { n, N, r } = grid;
  const boxOf = (line: number) => Math.floor(line / r + 0.5);
  const boxes = regionsOf(
    grid,
    open,
    Int32Array.from(range(n * n), (cell) => boxOf(Math.floor(cell / n)) * (N + 1) + boxOf(cell % n)),
  );
  const pinned = open ? space : { ...space, basis: space.basis.slice(1), test: space.test!.slice(1) };
  const load = loadOf(space.mesh, scaled(source, n * n));
  const lift = space.lift!((x) => Number(open && x === 0));
  return (mobility) => {
    const kappa = mobile(flow, mobility);
    const p = solveIn(coarseSubspace(pinned), stiffnessOn(patchOf(space.mesh), kappa), load, lift);
    const flux = boxFluxes(flow, kappa, p);
    // A box on an open side has no equation, so the side supplies what it lacks, in proportion to κ.
    const lacking = restrict(indicators(boxes.cells), minus(multiply(divergence(n), flux), source));
    for (const {
      regions: [box, other],
      faces,
    } of boxes.interfaces) {
      if (other !== undefined) continue;
      const inward = faces[0] % (n + 1) === 0;
      const shares = faces.map((face) => kappa[facesOf(n)[inward ? "head" : "tail"][face]]);
      const scale = ((inward ? 1 : -1) * lacking[box]) / (mean(shares) * shares.length);
      faces.forEach((face, k) => (flux[face] = scale * shares[k]));
    }
    return {
      pressure: levelled(flow, cellMeans(space.mesh, p)),
      flux: conservative(flow, boxes, transmissibilities(kappa), flux),
    };
  };
}
