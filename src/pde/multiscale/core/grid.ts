/** The unit square is divided into fine cells and coarse blocks. Everything is numbered by rows, from the bottom left. */
import { range, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { reportSetUp } from "../../../numerics/progress.ts";

export interface Grid {
  /** The square has this many cells a side. */
  n: number;
  /** It has this many blocks a side. */
  N: number;
  /** A block has this many cells a side. */
  r: number;
}

export const gridOf = (n: number, N: number): Grid => ({ n, N, r: n / N });

/** These are blocks, cells or nodes from (x0, y0) up to, and without, (x1, y1). */
export interface Box {
  x0: number;
  y0: number;
  x1: number;
  y1: number;
}

/** This is a place in units of blocks: whole at a coarse node, and half-way at the centre of a block. */
export type Site = readonly [x: number, y: number];
export type Profile = (x: number, y: number) => number;

export const square = (from: number, to: number): Box => ({ x0: from, y0: from, x1: to, y1: to });

export const intersect = (a: Box, b: Box): Box => ({
  x0: Math.max(a.x0, b.x0),
  y0: Math.max(a.y0, b.y0),
  x1: Math.min(a.x1, b.x1),
  y1: Math.min(a.y1, b.y1),
});

export const grow = ({ x0, y0, x1, y1 }: Box, by: number): Box => ({
  x0: x0 - by,
  y0: y0 - by,
  x1: x1 + by,
  y1: y1 + by,
});

export const contains = ({ x0, y0, x1, y1 }: Box, i: number, j: number) =>
  i >= x0 && i < x1 && j >= y0 && j < y1;

/** Gives the blocks that touch a site, and `layers` more round them. */
export const blocksAround = ({ N }: Grid, [x, y]: Site, layers = 0): Box =>
  intersect(
    grow(
      { x0: Math.ceil(x) - 1, y0: Math.ceil(y) - 1, x1: Math.floor(x) + 1, y1: Math.floor(y) + 1 },
      layers,
    ),
    square(0, N),
  );

export const cellsOf = ({ r }: Grid, { x0, y0, x1, y1 }: Box): Box => ({
  x0: r * x0,
  y0: r * y0,
  x1: r * x1,
  y1: r * y1,
});

export const cellsAround = (grid: Grid, site: Site) => cellsOf(grid, blocksAround(grid, site));

const sites = (side: number, offset: number) =>
  range(side * side).map((k): Site => [(k % side) + offset, Math.floor(k / side) + offset]);

export const blockCentres = ({ N }: Grid) => sites(N, 0.5);
export const coarseNodes = ({ N }: Grid) => sites(N + 1, 0);
export const isInterior = ({ N }: Grid, [x, y]: Site) => x > 0 && y > 0 && x < N && y < N;
export const blockOfCell = ({ n, N, r }: Grid, cell: number) =>
  Math.floor(cell / n / r) * N + Math.floor((cell % n) / r);

/** Gives the coarse nodes at the corners of a block, by rows. */
export function cornersOf({ N }: Grid, block: number): number[] {
  const first = block + Math.floor(block / N);
  return [first, first + 1, first + N + 1, first + N + 2];
}

export function forEachIn({ x0, y0, x1, y1 }: Box, visit: (i: number, j: number) => void): void {
  for (let j = y0; j < y1; j++) for (let i = x0; i < x1; i++) visit(i, j);
}

/** Gives the numbers of the points of a box, in a lattice of this width. */
export function pointsOf(box: Box, width: number): Int32Array {
  const points = new Int32Array(Math.max(0, box.x1 - box.x0) * Math.max(0, box.y1 - box.y0));
  let k = 0;
  forEachIn(box, (i, j) => (points[k++] = j * width + i));
  return points;
}

/**
 * Gives the points of a box in nested-dissection order (George 1973), which keeps factors sparse. It avoids cutting
 * along a `seam`.
 */
export function dissect(box: Box, width: number, seam: (line: number) => boolean = () => false): Int32Array {
  const points = pointsOf(box, width);
  let k = 0;
  const cut = (from: number, to: number) => {
    const middle = (from + to) >> 1;
    return [middle, middle + 1, middle - 1].find((line) => line < to && !seam(line)) ?? middle;
  };
  const emit = (x0: number, y0: number, x1: number, y1: number) => {
    for (let j = y0; j < y1; j++) for (let i = x0; i < x1; i++) points[k++] = j * width + i;
  };
  const split = (x0: number, y0: number, x1: number, y1: number): void => {
    if (x1 <= x0 || (x1 - x0) * (y1 - y0) <= 12) return emit(x0, y0, x1, y1);
    if (x1 - x0 >= y1 - y0) {
      const x = cut(x0, x1);
      split(x0, y0, x, y1);
      split(x + 1, y0, x1, y1);
      emit(x, y0, x + 1, y1);
    } else {
      const y = cut(y0, y1);
      split(x0, y0, x1, y);
      split(x0, y + 1, x1, y1);
      emit(x0, y, x1, y + 1);
    }
  };
  split(box.x0, box.y0, box.x1, box.y1);
  return points;
}

export const atCells = (n: number, f: Profile): Vector =>
  tabulate(n * n, (cell) => f(((cell % n) + 0.5) / n, (Math.floor(cell / n) + 0.5) / n));

/** `map`, with progress reported. */
export const mapReporting = <T, U>(
  label: string,
  items: readonly T[],
  work: (item: T, k: number) => U,
): U[] =>
  items.map((item, k) => {
    reportSetUp(label, k / items.length);
    return work(item, k);
  });
