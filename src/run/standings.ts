/** How efficient a run was, for comparing it with others. */
import { mean } from "d3-array";
import type { Assimilation } from "../diagnostics/sequential.ts";
import { compact, digits, percent, whole, type Column } from "./format.ts";
import { parseLink } from "./link.ts";
import type { Summary } from "./summary.ts";

/** The least bulk ESS over the parameters, and what it cost. Null where nothing moved. */
export function efficiencyOf({ parameters, seconds, evaluations }: Summary) {
  const sizes = parameters.flatMap(({ ess }) => ess ?? []);
  if (sizes.length === 0) return null;
  const ess = Math.min(...sizes);
  const tau = Math.max(...parameters.map((p) => p.tau ?? 0));
  return { ess, tau, perSecond: ess / seconds, perEvaluation: ess / evaluations.density };
}

const COSTS: Column<Summary>[] = [
  { title: "Sampler", cell: ({ link }) => parseLink(link).sampler },
  { title: "Steps", cell: ({ steps }) => whole(steps) },
  { title: "Evaluations", cell: ({ evaluations }) => compact(evaluations.density) },
  { title: "Seconds", cell: ({ seconds }) => digits(3)(seconds) },
];
const VERDICT: Column<Summary> = { title: "Verdict", cell: ({ verdict }) => verdict };

/** Over a filter's observations. */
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
