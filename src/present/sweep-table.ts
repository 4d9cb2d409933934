/** This module holds a sweep's results as a table, as a sentence and as records to export. */
import type { View } from "../config/preset.ts";
import { compact, digits, percent } from "../numerics/format.ts";
import type { SweepPoint } from "../runtime/sweep.ts";
import type { Column } from "../tables/column.ts";
import { ranked } from "./ranking.ts";

export const SWEPT: Record<View["sweep"], string> = {
  dimension: "dimension",
  condition: "condition number",
  step: "step",
  walkers: "walkers",
};

/** Ranks one lane's reliable points by ESS per evaluation. */
export const bestOfLane = (points: SweepPoint[], lane: number) =>
  ranked(
    points.filter((point) => point.lane === lane && point.reliable),
    ({ efficiency }) => efficiency && { value: efficiency.perEvaluation, error: efficiency.error },
  );

/** Says which value is best for each lane. `names` are the lanes'. */
export function bestText(points: SweepPoint[], names: string[], sweep: View["sweep"]): string {
  const clauses = names.map((name, lane) => {
    const found = bestOfLane(points, lane);
    const whose = names.length > 1 ? ` for ${name}` : "";
    if (!found) return `no reliable run${whose}`;
    const level = found.level.map(({ value }) => value).join(", ");
    return `${SWEPT[sweep]} ${found.best.value}${whose}${level && ` (within Monte Carlo error of ${level})`}`;
  });
  return clauses.join("; ");
}

export const sweepColumns: Column<SweepPoint>[] = [
  { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
  { title: "τ", cell: ({ efficiency }) => digits(3)(efficiency?.tau) },
  { title: "ESS per second", minor: true, cell: ({ efficiency }) => compact(efficiency?.perSecond) },
  { title: "ESS per evaluation", cell: ({ efficiency }) => digits(2)(efficiency?.perEvaluation) },
];

export const sweepRecords = (points: SweepPoint[], names: string[], sweep: View["sweep"]) =>
  points.map(({ lane, value, acceptance, efficiency, reliable, remark, link }) => ({
    sampler: names[lane],
    [sweep]: value,
    acceptance: acceptance ?? null,
    tau: efficiency?.tau ?? null,
    ess: efficiency?.ess ?? null,
    essPerSecond: efficiency?.perSecond ?? null,
    essPerEvaluation: efficiency?.perEvaluation ?? null,
    relativeError: efficiency?.error ?? null,
    reliable,
    remark: remark ?? null,
    link: link ?? null,
  }));
