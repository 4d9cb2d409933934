/** This module lists what a check watches in each walker. */
import { range } from "d3-array";
import type { Values } from "../../engines/engine.ts";
import { hostFunction } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import type { Target } from "../../targets/target.ts";

export interface Quantity {
  kind: "coordinate" | "log density" | "distance";
  name: string;
  /** Gives its value for each walker. */
  of(positions: Values): Float64Array;
}

/** Beyond this many, evenly spaced coordinates are watched. The log density still sees them all. */
const MAX_COORDINATES = 16;

export function quantitiesOf({ names, logDensity }: Target, walkers: number): Quantity[] {
  const dim = names.length;
  const each = (f: (positions: Values, row: number) => number) => (positions: Values) =>
    tabulate(positions.length / dim, (row) => f(positions, row));
  const count = Math.min(dim, MAX_COORDINATES);
  const coordinates = range(count)
    .map((k) => Math.round((k * (dim - 1)) / Math.max(1, count - 1)))
    .map((i): Quantity => ({ kind: "coordinate", name: names[i], of: each((x, row) => x[row * dim + i]) }));

  const evaluate = hostFunction(dim, 1, (x, out) => out.set(0, logDensity(x)));
  const density: Quantity = {
    kind: "log density",
    name: "log density",
    of: each((x, row) => evaluate(x.subarray(row * dim, (row + 1) * dim))[0]),
  };

  // Walkers that copy each other each keep their law, and lose only their independence.
  const distance: Quantity = {
    kind: "distance",
    name: "distance between walkers",
    of: each((x, row) => {
      const index = row % walkers;
      const other = row - index + ((index + Math.floor(walkers / 2)) % walkers);
      return Math.sqrt(total(dim, (i) => (x[row * dim + i] - x[other * dim + i]) ** 2));
    }),
  };
  return [...coordinates, density, ...(walkers > 1 ? [distance] : [])];
}
