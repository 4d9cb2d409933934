/** This module summarises the reported values of which a run keeps only running moments, since they are so many. */
import { finding, type Finding } from "../entries/findings.ts";
import { variance } from "../numerics/arrays.ts";
import { listed, stemOf } from "../numerics/format.ts";
import { known, UNJUDGED, type Diagnosis, type ParameterSummary } from "./diagnose.ts";
import { pool } from "./draws.ts";
import type { Moments } from "./moments.ts";

/** The moments' series holds from half this many batches up, each a good share of the run. */
export const BATCHES = 8;

function summaryOf(name: string, moments: Moments, j: number): ParameterSummary {
  const column = moments.column(j);
  const batches = pool(column.series);
  const covered = (column.series[0].length * column.batch) / moments.steps;
  return {
    name,
    mean: known(column.mean),
    sd: known(Math.sqrt(column.variance)),
    q05: null,
    q50: null,
    q95: null,
    mcse: known(Math.sqrt((covered * variance(batches)) / batches.length)),
    ...UNJUDGED,
  };
}

function notice(names: string[]): Finding {
  return finding(
    "ok",
    "not-stored",
    `There are too many values to store the draws of ${listed([...new Set(names.map(stemOf))])}. Their means and sds cover every draw, ` +
      "but they have no quantiles, and the verdict does not cover them or their tails. The command's --out writes all their draws.",
  );
}

/** `diagnosis` covers the `stored` columns of `names`, and `moments` covers them all. */
export function withUnstored(
  diagnosis: Diagnosis,
  names: string[],
  stored: number[],
  moments: Moments,
): Diagnosis {
  const judged = new Map(stored.map((j, k) => [j, diagnosis.parameters[k]]));
  return {
    ...diagnosis,
    parameters: names.map((name, j) => judged.get(j) ?? summaryOf(name, moments, j)),
    warnings: [...diagnosis.warnings, notice(names.filter((_, j) => !judged.has(j)))],
  };
}
