/** These columns compare the efficiency of runs. Whoever shows them adds the names and the verdicts. */
import { mean } from "d3-array";
import type { Assimilation } from "../samplers/core/report.ts";
import { compact, digits, percent, whole } from "../numerics/format.ts";
import type { Column } from "../tables/column.ts";
import { efficiencyOf, type Summary } from "../runtime/summary.ts";

/** This is one lane's row. While a race runs, its counts may be newer than its summary. */
export interface Standing extends Pick<Summary, "steps" | "seconds" | "acceptance"> {
  evaluations: number;
  summary: Summary;
}

export function standingOf(summary: Summary): Standing {
  const { steps, seconds, acceptance, evaluations } = summary;
  return { steps, seconds, acceptance, evaluations: evaluations.density, summary };
}

const COSTS: Column<Standing>[] = [
  { title: "Steps", minor: true, cell: ({ steps }) => whole(steps) },
  { title: "Evaluations", minor: true, cell: ({ evaluations }) => compact(evaluations) },
  { title: "Seconds", minor: true, cell: ({ seconds }) => digits(3)(seconds) },
];

/** Averages over a filter's observations. */
export const averageOf = ({ filter }: Summary, key: keyof Assimilation) =>
  mean(filter ?? [], (each) => each[key]);

export const filterColumns: Column<Standing>[] = [
  ...COSTS,
  { title: "Stages", cell: ({ summary }) => digits(2)(averageOf(summary, "stages")) },
  { title: "ESS", cell: ({ summary }) => digits(3)(averageOf(summary, "ess")) },
  { title: "Error", cell: ({ summary }) => digits(2)(averageOf(summary, "error")) },
];

export const raceColumns: Column<Standing>[] = [
  ...COSTS,
  { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
  { title: "τ", cell: ({ summary }) => digits(3)(efficiencyOf(summary)?.tau) },
  { title: "Least ESS", minor: true, cell: ({ summary }) => compact(efficiencyOf(summary)?.ess) },
  { title: "ESS per second", cell: ({ summary }) => compact(efficiencyOf(summary)?.perSecond) },
  { title: "ESS per evaluation", cell: ({ summary }) => digits(2)(efficiencyOf(summary)?.perEvaluation) },
];
