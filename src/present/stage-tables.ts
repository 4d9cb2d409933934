/** This module holds what screening by a coarse model did, in words and as a race. */
import { singleStage, type Staging } from "../samplers/multilevel/two-stage.ts";
import type { MlmcEstimate, StageCounts } from "../samplers/core/report.ts";
import { compact, digits, percent, whole } from "../numerics/format.ts";
import type { Column } from "../tables/column.ts";
import type { Lane } from "../config/preset.ts";
import type { Patch } from "../entries/input-error.ts";
import { efficiencyOf, type Summary } from "../runtime/summary.ts";

export function savingText({ proposals, stages }: StageCounts): string {
  // A proposal may be made of several coarse moves, each of which one stage would have solved finely.
  const moves = Math.max(proposals, stages[0].solves);
  const spared = moves - stages.at(-1)!.solves;
  return `${compact(spared)} fine solves saved: ${percent(spared / moves)} of the moves tried needed none.`;
}

/** For a race whose first lane screens and whose second does not. */
export function payoffText([staged, single]: Summary[]): string {
  const [ours, theirs] = [staged, single].map((lane) => lane && efficiencyOf(lane)?.perSecond);
  if (!staged?.screening || single?.screening || !ours || !theirs) return "";
  if ([staged, single].some(({ verdict }) => verdict === "bad"))
    return "Whether screening pays cannot be told until both runs can be trusted.";
  const gain = ours / theirs;
  const doubt = [staged, single].every(({ verdict }) => verdict === "ok")
    ? ""
    : ", so far as runs this short can tell";
  return `Screening ${gain > 1 ? "pays" : "does not pay"} here: ${digits(2)(gain)} times the ESS a second of one stage${doubt}.`;
}

/** Gives the keys that set a sampler with one stage beside a lane. Where there is none like it, both lanes are replaced. */
export function againstOneStage({ entry, params }: Lane): Patch {
  if ("subchain" in params) {
    const single = singleStage(params as Staging);
    const keys = Object.entries(single.params).map(([name, value]) => [`sampler2.${name}`, String(value)]);
    return { sampler2: single.entry.id, ...Object.fromEntries(keys) };
  }
  if ("correction" in params)
    return {
      sampler2: "coarse-gradient-mala",
      "sampler2.drift": "fine",
      "sampler2.step": String(params.step),
    };
  const cleared = Object.keys(entry.params).map((name) => [`sampler.${name}`, undefined]);
  return { ...Object.fromEntries(cleared), sampler: "two-stage", sampler2: "pcn" };
}

export const stageColumns: Column<StageCounts["stages"][number]>[] = [
  { title: "Model", cell: ({ name }) => name },
  { title: "Solves", cell: ({ solves }) => whole(solves) },
  { title: "Passed", cell: ({ passed }) => whole(passed) },
];

export const termColumns: Column<MlmcEstimate["terms"][number]>[] = [
  { title: "Level", cell: ({ name }) => name },
  { title: "Samples", cell: ({ samples }) => whole(samples) },
  { title: "Variance of its term", cell: ({ variance }) => digits(3)(variance) },
  { title: "Of the level alone", cell: ({ varianceAlone }) => digits(3)(varianceAlone) },
];

export const readingColumns: Column<MlmcEstimate["readings"][number] & { number: number }>[] = [
  { title: "Reading", cell: ({ number }) => String(number) },
  { title: "Mean", cell: ({ mean }) => digits(5)(mean) },
  { title: "Error", cell: ({ error }) => digits(2)(error) },
];

export const numbered = ({ readings }: MlmcEstimate) =>
  readings.map((reading, k) => ({ ...reading, number: k + 1 }));
