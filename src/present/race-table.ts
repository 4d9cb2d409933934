/** These columns compare the efficiency of runs. */
import { mean } from "d3-array";
import type { Assimilation } from "../samplers/core/report.ts";
import { compact, digits, percent, whole } from "../numerics/format.ts";
import type { Column } from "../tables/column.ts";
import { parseLink } from "../config/link.ts";
import { efficiencyOf, type Summary } from "../runtime/summary.ts";

const COSTS: Column<Summary>[] = [
  { title: "Sampler", cell: ({ link }) => parseLink(link).sampler },
  { title: "Steps", cell: ({ steps }) => whole(steps) },
  { title: "Evaluations", cell: ({ evaluations }) => compact(evaluations.density) },
  { title: "Seconds", cell: ({ seconds }) => digits(3)(seconds) },
];
const VERDICT: Column<Summary> = { title: "Verdict", cell: ({ verdict }) => verdict };

/** Averages over a filter's observations. */
export const averageOf = ({ filter }: Summary, key: keyof Assimilation) =>
  mean(filter ?? [], (each) => each[key]);

export const filterColumns: Column<Summary>[] = [
  ...COSTS,
  { title: "Stages", cell: (lane) => digits(2)(averageOf(lane, "stages")) },
  { title: "ESS", cell: (lane) => digits(3)(averageOf(lane, "ess")) },
  { title: "Error", cell: (lane) => digits(2)(averageOf(lane, "error")) },
  VERDICT,
];

export const raceColumns: Column<Summary>[] = [
  ...COSTS,
  { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
  { title: "τ", cell: (lane) => digits(3)(efficiencyOf(lane)?.tau) },
  { title: "Least ESS", cell: (lane) => compact(efficiencyOf(lane)?.ess) },
  { title: "ESS per second", cell: (lane) => compact(efficiencyOf(lane)?.perSecond) },
  { title: "ESS per evaluation", cell: (lane) => digits(2)(efficiencyOf(lane)?.perEvaluation) },
  VERDICT,
];
