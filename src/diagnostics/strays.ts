import { quantile } from "d3-array";
import type { Draws } from "./draws.ts";

/** Far enough below the quartiles that no sample of any likely size reaches it by chance. */
const MARGIN = { nats: 20, quartileRanges: 6 };

/** How many stored walkers were ever at a density far below that of the bulk at the end. */
export function countStrays({ logDensity }: Draws): number {
  if (!logDensity?.length) return 0;
  const chains = logDensity[0].length;
  const recent = logDensity
    .slice(-Math.ceil(Math.min(logDensity.length / 2, 4096 / chains)))
    .flatMap((row) => Array.from(row));
  const [lower, upper] = [quantile(recent, 0.25)!, quantile(recent, 0.75)!];
  const floor = lower - MARGIN.nats - MARGIN.quartileRanges * (upper - lower);
  const strays = new Set<number>();
  for (const row of logDensity) for (let c = 0; c < chains; c++) if (row[c] < floor) strays.add(c);
  return strays.size;
}

/** How many stored walkers never left their first position. */
export function countFrozen({ values, names, ensembles, walkers }: Draws): number {
  const still = (k: number) => values.every((row) => row[k] === values[0][k]);
  let frozen = 0;
  for (let c = 0; c < ensembles * walkers; c++)
    frozen += Number(names.every((_, j) => still(c * names.length + j)));
  return frozen;
}
