/** This module holds a posterior over fields and curves, as pictures. */
import { range } from "d3-array";
import type { Draws } from "../../diagnostics/draws.ts";
import { mean, quantileSorted, tabulate, variance } from "../../numerics/arrays.ts";
import type { Run } from "../../runtime/run.ts";
import type { TruthField, Curve, Field } from "../../targets/display.ts";
import { recentDraws } from "./scene.ts";

/** This says how many draws a picture is made of, and how many if each costs a solve. */
const DRAWS = { usual: 240, solved: 16 };
const MAX_LINES = 32;

export type FieldPicture = ReturnType<typeof fieldPicture>;
export type CurvePicture = ReturnType<typeof curvePicture>;
export type LinesPicture = ReturnType<typeof linesPicture>;

type Points = Pick<Draws, "values" | "ensembles" | "walkers" | "names">;

const across = (rows: Float64Array[], f: (column: Float64Array) => number) =>
  tabulate(rows[0].length, (i) => f(tabulate(rows.length, (k) => rows[k][i])));

function fieldPicture({ of, ...field }: Field, latest: Float64Array, points: Float64Array[]) {
  const fields = points.map(of);
  return {
    ...field,
    walker: of(latest),
    mean: across(fields, mean),
    sd: across(fields, (column) => (column.some(Number.isNaN) ? NaN : Math.sqrt(variance(column)) || 0)),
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
    /** These are the 5%, 50% and 95% quantiles. */
    band: [0.05, 0.5, 0.95].map((p) => across(curves, (column) => quantileSorted(column.sort(), p))),
    walker: curve.truth && predict(latest),
    /** The parts are those of one walker. */
    parts: parts?.(latest) ?? [],
  };
}

function pointOf({ values, names: { length: dim } }: Points, step: number, chain: number): Float64Array {
  const positions = values.at(step)!;
  return tabulate(dim, (j) => positions[chain * dim + j]);
}

/** Gives a filter's particles as they stand; a sampler's recent draws; or, before there are any, the start. */
export async function pointsOf(run: Run): Promise<Points> {
  const draws = recentDraws(run);
  const { ensembles, walkers } = run.preset;
  const { filter } = run.record.report;
  if (filter) return { ...draws, ensembles, walkers, values: [filter.particles] };
  if (draws.values.length > 0) return draws;
  const start = await run.cloud(range(draws.names.length), DRAWS.solved);
  return { ...draws, ensembles: 1, walkers: start.length / draws.names.length, values: [start] };
}

export function posteriorPictures(
  {
    target: {
      display: { field, curves = [] },
    },
    record,
  }: Run,
  points: Points,
) {
  const steps = points.values.length;
  const chains = points.ensembles * points.walkers;
  const spread = ({ solved }: Field | Curve) => {
    const count = Math.min(solved ? DRAWS.solved : DRAWS.usual, steps * chains);
    return range(count).map((k) => pointOf(points, Math.floor((k * steps) / count), (k * 7919) % chains));
  };
  const latest = pointOf(points, -1, 0);
  const truth = record.report.filter?.truth;
  return {
    field:
      field &&
      fieldPicture({ ...field, truth: truth ? field.of(truth) : field.truth }, latest, spread(field)),
    curves: curves.map((curve) => curvePicture(curve, latest, spread(curve))),
  };
}

/** Gives what some walkers of each ensemble now have in place of the truth. */
export function linesPicture({ lineOf }: TruthField, points: Points) {
  const { ensembles, walkers } = points;
  return range(lineOf ? Math.min(MAX_LINES, ensembles * walkers) : 0).map((k) => ({
    ensemble: k % ensembles,
    points: lineOf!(pointOf(points, -1, (k % ensembles) * walkers + Math.floor(k / ensembles))),
  }));
}
