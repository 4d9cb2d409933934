/** How efficient a run was, for comparing it with others. */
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

export const raceColumns: Column<Summary>[] = [
  { title: "Sampler", cell: ({ link }) => parseLink(link).sampler },
  { title: "Steps", cell: ({ steps }) => whole(steps) },
  { title: "Evaluations", cell: ({ evaluations }) => compact(evaluations.density) },
  { title: "Seconds", cell: ({ seconds }) => digits(3)(seconds) },
  { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
  { title: "τ", cell: (lane) => digits(3)(efficiencyOf(lane)?.tau) },
  { title: "Least ESS", cell: (lane) => compact(efficiencyOf(lane)?.ess) },
  { title: "ESS per second", cell: (lane) => compact(efficiencyOf(lane)?.perSecond) },
  { title: "ESS per evaluation", cell: (lane) => digits(2)(efficiencyOf(lane)?.perEvaluation) },
  { title: "Verdict", cell: ({ verdict }) => verdict },
];
