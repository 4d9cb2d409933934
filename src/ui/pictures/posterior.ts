/** A posterior over fields and curves, as pictures. */
import { range } from "d3-array";
import type { Draws } from "../../diagnostics/draws.ts";
import { mean, quantileSorted, tabulate, variance } from "../../numerics/arrays.ts";
import type { Curve, Field, Target } from "../../targets/target.ts";

/** A curve of an expensive target costs a solve for each draw. */
const DRAWS = { field: 240, curve: 200, expensiveCurve: 32 };

export type FieldPicture = ReturnType<typeof fieldPicture>;
export type CurvePicture = ReturnType<typeof curvePicture>;

const across = (rows: Float64Array[], f: (column: Float64Array) => number) =>
  tabulate(rows[0].length, (i) => f(tabulate(rows.length, (k) => rows[k][i])));

function fieldPicture({ of, ...field }: Field, latest: Float64Array, points: Float64Array[]) {
  const fields = points.map(of);
  return {
    ...field,
    walker: of(latest),
    mean: across(fields, mean),
    sd: across(fields, (column) => Math.sqrt(variance(column)) || 0),
  };
}

export function curvePicture(
  { predict, parts, ...curve }: Curve,
  latest: ArrayLike<number>,
  points: ArrayLike<number>[],
) {
  const curves = points.map(predict);
  return {
    ...curve,
    /** The 5%, 50% and 95% quantiles. */
    band: [0.05, 0.5, 0.95].map((p) => across(curves, (column) => quantileSorted(column.sort(), p))),
    /** Of one walker. */
    parts: parts?.(latest) ?? [],
  };
}

export function posteriorPictures({ field, curves = [], expensive }: Target, draws: Draws) {
  const { values, names, ensembles, walkers } = draws;
  const chains = ensembles * walkers;
  const point = (step: number, chain: number) =>
    tabulate(names.length, (j) => values[step][chain * names.length + j]);
  const spread = (most: number) => {
    const count = Math.min(most, values.length * chains);
    return range(count).map((k) => point(Math.floor((k * values.length) / count), (k * 7919) % chains));
  };
  const latest = point(values.length - 1, 0);
  return {
    field: field && fieldPicture(field, latest, spread(DRAWS.field)),
    curves: curves.map((curve) =>
      curvePicture(curve, latest, spread(expensive ? DRAWS.expensiveCurve : DRAWS.curve)),
    ),
  };
}
