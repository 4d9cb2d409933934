import type { Sparse } from "./sparse.ts";
import { gather, scatter, type Operator } from "./vectors.ts";

/**
 * Computes LU with partial pivoting of A[nodes, nodes], which should be banded in that order. Solutions are zero off
 * `nodes`.
 */
export function bandLu({ rows, starts, index, values }: Sparse, nodes: ArrayLike<number>): Operator {
  const size = nodes.length;
  const position = new Int32Array(rows).fill(-1);
  for (let k = 0; k < size; k++) position[nodes[k]] = k;
  const eachEntry = (visit: (i: number, j: number, value: number) => void) => {
    for (let i = 0; i < size; i++)
      for (let p = starts[nodes[i]]; p < starts[nodes[i] + 1]; p++)
        if (position[index[p]] >= 0) visit(i, position[index[p]], values[p]);
  };
  let band = 0;
  eachEntry((i, j) => (band = Math.max(band, Math.abs(i - j))));
  // Swaps of rows widen the upper band to twice the lower.
  const at = (i: number) => 3 * band * i + band;
  const reach = (k: number, bands: number) => Math.min(size - 1, k + bands * band);
  const lu = new Float64Array(size * (3 * band + 1));
  eachEntry((i, j, value) => (lu[at(i) + j] = value));

  const swaps = new Int32Array(size);
  for (let k = 0; k < size; k++) {
    const row = at(k);
    const last = reach(k, 2);
    let best = k;
    for (let i = k + 1; i <= reach(k, 1); i++)
      if (Math.abs(lu[at(i) + k]) > Math.abs(lu[at(best) + k])) best = i;
    swaps[k] = best;
    if (best !== k) {
      const held = lu.slice(row + k, row + last + 1);
      lu.copyWithin(row + k, at(best) + k, at(best) + last + 1).set(held, at(best) + k);
    }
    for (let i = k + 1; i <= reach(k, 1); i++) {
      const other = at(i);
      const ratio = (lu[other + k] /= lu[row + k]);
      if (ratio !== 0) for (let j = k + 1; j <= last; j++) lu[other + j] -= ratio * lu[row + j];
    }
  }

  return (b) => {
    const x = gather(b, nodes);
    for (let k = 0; k < size; k++) {
      [x[k], x[swaps[k]]] = [x[swaps[k]], x[k]];
      for (let i = k + 1, last = reach(k, 1); i <= last; i++) x[i] -= lu[at(i) + k] * x[k];
    }
    for (let k = size - 1; k >= 0; k--) {
      for (let j = k + 1, last = reach(k, 2); j <= last; j++) x[k] -= lu[at(k) + j] * x[j];
      x[k] /= lu[at(k) + k];
    }
    return scatter(new Float64Array(rows), nodes, x);
  };
}
