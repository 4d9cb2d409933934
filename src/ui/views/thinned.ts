import { range } from "d3-array";

/** More walkers than this would hide the one that moves. */
const MAX_SHOWN = 64;

/**
 * Picks evenly among the walkers of an ensemble whose groups have `size` members. It gives their rows, their
 * coordinates, and the group of each.
 */
export function thinned(cloud: Float32Array, size: number) {
  const count = cloud.length / 2;
  const rows = range(0, count, Math.ceil(count / MAX_SHOWN));
  return {
    rows,
    cloud: Float32Array.from(rows.flatMap((row) => [cloud[2 * row], cloud[2 * row + 1]])),
    groups: rows.map((row) => Math.floor(row / size)),
  };
}
