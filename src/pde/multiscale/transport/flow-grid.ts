/**
 * This module implements coarse grids that follow the flow (Aarnes, Hauge and Efendiev 2007): small regions where it is
 * fast, and large where it is slow.
 */
import { largest, range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { speeds } from "../mixed/faces.ts";

const LEVELS = 10;

const neighboursOf = (n: number, cell: number) =>
  [cell - n, cell + n, cell % n > 0 ? cell - 1 : -1, cell % n < n - 1 ? cell + 1 : -1].filter(
    (other) => other >= 0 && other < n * n,
  );

/** Grows regions breadth first, each within one class, until it would weigh more than `heaviest`. */
function connectedSets(n: number, classes: ArrayLike<number>, weights: Vector, heaviest: number): Int32Array {
  const labels = new Int32Array(n * n).fill(-1);
  let count = 0;
  for (const seed of range(n * n)) {
    if (labels[seed] >= 0) continue;
    const region = [seed];
    let weight = weights[seed];
    labels[seed] = count;
    for (const cell of region) {
      for (const other of neighboursOf(n, cell)) {
        if (labels[other] >= 0 || classes[other] !== classes[seed] || weight + weights[other] > heaviest)
          continue;
        labels[other] = count;
        weight += weights[other];
        region.push(other);
      }
    }
    count++;
  }
  return labels;
}

/** Each region of too few cells joins the neighbour whose mean weight is nearest its own. */
function merged(n: number, labels: Int32Array, weights: Vector, fewest: number): Int32Array {
  const members: number[][] = [];
  labels.forEach((label, cell) => (members[label] ??= []).push(cell));
  const level = (label: number) => mean(members[label].map((cell) => weights[cell]));
  members.forEach((cells, label) => {
    if (cells.length >= fewest) return;
    const beside = new Set(cells.flatMap((cell) => neighboursOf(n, cell).map((other) => labels[other])));
    beside.delete(label);
    const gaps = new Map([...beside].map((other) => [other, Math.abs(level(other) - level(label))]));
    const [nearest] = [...beside].sort((a, b) => gaps.get(a)! - gaps.get(b)!);
    if (nearest === undefined) return;
    for (const cell of cells) labels[cell] = nearest;
    members[nearest].push(...cells.splice(0));
  });
  return labels;
}

/** Gives the region of each cell. `heaviest` is in cells of mean log speed. */
export function flowGrid(n: number, flux: Vector, fewest = 15, heaviest = 75): Int32Array {
  const speed = speeds(n, flux);
  const floor = 1e-12 * largest(speed);
  const logs = speed.map((each) => Math.log(Math.max(each, floor)));
  const least = logs.reduce((a, b) => Math.min(a, b));
  const weights = logs.map((each) => each - least + 1);
  const span = largest(weights) - 1;
  const bins = weights.map((each) =>
    span < 1e-9 ? 0 : Math.min(LEVELS - 1, Math.floor((LEVELS * (each - 1)) / span)),
  );
  const binned = merged(n, connectedSets(n, bins, weights, Infinity), weights, fewest);
  const split = merged(n, connectedSets(n, binned, weights, heaviest * mean(weights)), weights, fewest);
  return connectedSets(n, split, weights, Infinity);
}
