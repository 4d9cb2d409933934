import { quantile } from "d3-array";
import type { Draws } from "./draws.ts";

/** The margin is so far below the quartiles that no sample of any likely size reaches it by chance. */
const MARGIN = { nats: 20, quartileRanges: 6 };

/** Counts the stored walkers that were ever at a density far below that of the bulk at the end. */
export function countStrays({ logDensity }: Draws, lowest = Infinity): number {
  if (!logDensity?.length) return 0;
  const chains = logDensity[0].length;
  const recent = logDensity
    .slice(-Math.ceil(Math.min(logDensity.length / 2, 4096 / chains)))
    .flatMap((row) => Array.from(row));
  const lower = quantile(recent, 0.25)!;
  const upper = quantile(recent, 0.75)!;
  const floor = Math.min(lower, lowest) - MARGIN.nats - MARGIN.quartileRanges * (upper - lower);
  const strays = new Set<number>();
  for (const row of logDensity) for (let c = 0; c < chains; c++) if (row[c] < floor) strays.add(c);
  return strays.size;
}

/** Counts the stored walkers that never left their first position. Random generated quantities would hide that. */
export function countFrozen({ values, names, ensembles, walkers }: Draws, generated = 0): number {
  const moved = names.slice(0, names.length - generated);
  if (moved.length === 0) return 0;
  const still = (k: number) => values.every((row) => k >= row.length || row[k] === values[0][k]);
  let frozen = 0;
  for (let c = 0; c < ensembles * walkers; c++)
    frozen += Number(moved.every((_, j) => still(c * names.length + j)));
  return frozen;
}
