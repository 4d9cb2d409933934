/** A posterior over fields, as pictures. */
import { range } from "d3-array";
import type { Draws } from "../../diagnostics/draws.ts";
import { mean, quantileSorted, tabulate, variance } from "../../numerics/arrays.ts";
import type { InverseProblem } from "../../targets/target.ts";

const DRAWS = { fields: 240, predictions: 32 };

export type Fields = ReturnType<typeof fieldsOf>;

export function fieldsOf({ field, predict, ...problem }: InverseProblem, draws: Draws) {
  const { values, names, ensembles, walkers } = draws;
  const chains = ensembles * walkers;
  const point = (step: number, chain: number) =>
    tabulate(names.length, (j) => values[step][chain * names.length + j]);
  const spread = (most: number) => {
    const count = Math.min(most, values.length * chains);
    return range(count).map((k) => point(Math.floor((k * values.length) / count), (k * 7919) % chains));
  };
  const across = (rows: Float64Array[], f: (column: Float64Array) => number) =>
    tabulate(rows[0].length, (i) => f(tabulate(rows.length, (k) => rows[k][i])));
  const fields = spread(DRAWS.fields).map(field);
  const predictions = spread(DRAWS.predictions).map(predict);
  return {
    ...problem,
    walker: field(point(values.length - 1, 0)),
    mean: across(fields, mean),
    sd: across(fields, (column) => Math.sqrt(variance(column)) || 0),
    /** The 5%, 50% and 95% quantiles at each sensor. */
    predicted: [0.05, 0.5, 0.95].map((p) =>
      across(predictions, (column) => quantileSorted(column.sort(), p)),
    ),
  };
}
