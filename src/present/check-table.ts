/** This module holds a check's verdict and table, the same on the page and in the terminal. */
import type { Verdict } from "../entries/findings.ts";
import { percent, whole } from "../numerics/format.ts";
import type { CheckVerdict, TargetCheck } from "../runtime/check/judge.ts";
import type { Column } from "../tables/column.ts";

export const CHECK_VERDICTS: Record<CheckVerdict, { title: string; tone: Verdict }> = {
  exact: { title: "It keeps its target", tone: "ok" },
  biased: { title: "It is biased", tone: "bad" },
  undefined: { title: "Its proposals fail", tone: "bad" },
  inconclusive: { title: "It has not passed", tone: "unsure" },
};

export const checkColumns: Column<TargetCheck>[] = [
  { title: "Target", cell: ({ name }) => name },
  { title: "Result", cell: ({ verdict }) => verdict },
  { title: "D", cell: ({ dim }) => whole(dim) },
  { title: "Walkers", cell: ({ walkers }) => whole(walkers) },
  { title: "Steps", cell: ({ steps }) => whole(steps) },
  { title: "Accepted", cell: ({ acceptance }) => percent(acceptance) },
];
