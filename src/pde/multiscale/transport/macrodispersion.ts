/**
 * This module implements coarse transport with a diffusion that stands for the fingering inside the blocks (Efendiev
 * and Durlofsky 2002).
 */
import { filled, gather, largest, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { atCells, type Grid } from "../core/grid.ts";
import { cellVelocities, facesOf, isUpright, OUTSIDE } from "../mixed/faces.ts";
import { regionsOf } from "../mixed/regions.ts";
import { courantStep, substepsOf, upwindStep, type Fluids, type Transport } from "./flood.ts";
import { coarsened } from "./network.ts";

/** Moves particles against the flow, half a cell at a time, until the time is spent or they reach an inlet. */
function traceBack(n: number, [x, y]: Vector[], [u, v]: Vector[], injection: Vector, duration: number): void {
  const inside = (place: number) => Math.min(1 - 1e-9, Math.max(0, place));
  for (let k = 0; k < x.length; k++) {
    for (let left = duration, hops = 0; left > 0 && hops < 8 * n; hops++) {
      const cell = Math.floor(n * y[k]) * n + Math.floor(n * x[k]);
      if (injection[cell] > 0) break;
      const step = Math.min(left, 0.5 / (n * Math.hypot(u[cell], v[cell])));
      x[k] = inside(x[k] - step * u[cell]);
      y[k] = inside(y[k] - step * v[cell]);
      left -= step;
    }
  }
}

/** The dispersion along each axis is the block's covariance of velocity and displacement, where that is positive. */
export function macrodispersion(grid: Grid, fluids: Fluids): Transport {
  const { n, N } = grid;
  const { labels, cells } = regionsOf(grid, false);
  const starts = [atCells(n, (x) => x), atCells(n, (_, y) => y)];
  const origins = starts.map((each) => each.slice());
  const S = filled(N * N);
  return (fine, duration, flux) => {
    const velocity = cellVelocities(n, flux);
    traceBack(n, origins, velocity, fine.injection, duration);
    const dispersion = velocity.map((v, axis) =>
      Float64Array.from(cells, (own) => {
        const level = mean(gather(v, own));
        return Math.max(
          0,
          mean(Array.from(own, (cell) => (v[cell] - level) * (starts[axis][cell] - origins[axis][cell]))),
        );
      }),
    );
    const network = coarsened(fine, labels, true);
    const { tail, head } = facesOf(N);
    const stiffest = 4 * (N * fluids.steepest) ** 2 * Math.max(...dispersion.map(largest));
    const count = substepsOf(duration, Math.min(courantStep(network, fluids), 1 / stiffest));
    for (let k = 0; k < count; k++) {
      upwindStep(network, fluids, S, duration / count);
      const before = S.slice();
      tail.forEach((a, face) => {
        const b = head[face];
        const D = dispersion[isUpright(N, face) ? 0 : 1];
        if (a === OUTSIDE || b === OUTSIDE) return;
        const diffusivity = (fluids.slope((before[a] + before[b]) / 2) ** 2 * (D[a] + D[b])) / 2;
        const moved = (duration / count) * N * N * diffusivity * (before[a] - before[b]);
        S[a] -= moved;
        S[b] += moved;
      });
    }
    return gather(S, labels);
  };
}
