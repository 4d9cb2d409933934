import { existsSync } from "node:fs";
import type { ComparedRun, Comparison } from "../api/files.ts";
import { percent, whole, type Column } from "../api/views.ts";
import { compareSaved } from "../node/compare.ts";
import { expanded } from "./diagnose.ts";
import { tableOf } from "./report.ts";
import { print, printable, progressLine } from "./terminal.ts";

const COLUMNS: Column<ComparedRun>[] = [
  { title: "Run", cell: ({ name }) => name },
  { title: "elpd", cell: ({ elpd }) => elpd.toFixed(2) },
  { title: "se", cell: ({ se }) => se.toFixed(2) },
  { title: "p", cell: ({ p }) => p.toFixed(2) },
  { title: "Difference", cell: ({ elpdDiff }) => elpdDiff.toFixed(2) },
  { title: "Its se", cell: ({ seDiff }) => seDiff.toFixed(2) },
  { title: "Verdict", cell: ({ verdict }) => verdict },
  { title: "Reliable", cell: ({ reliable }) => (reliable ? "yes" : "no") },
];

const comparisonText = ({ points, runs, warnings }: Comparison) =>
  [
    tableOf(COLUMNS, runs),
    "",
    `Leave-one-out over ${whole(points)} points, which must be the same observations in every run. A higher elpd predicts better.`,
    warnings.length > 0
      ? "This ranking cannot be trusted as it stands."
      : "A difference under 4, or under twice its standard error, does not tell the models apart.",
    ...warnings.map(({ message }) => `- ${printable(message)}`),
  ].join("\n");

/** Commas join the files of one run. Otherwise each file that a pattern matches is a run, as if the shell had expanded it. */
const runsOf = (operand: string): string[][] =>
  operand.includes(",") && !existsSync(operand)
    ? [operand.split(",").filter(Boolean).flatMap(expanded)]
    : expanded(operand).map((path) => [path]);

export async function compare(operands: string[], json?: boolean): Promise<void> {
  const progress = progressLine();
  const comparison = await compareSaved(operands.flatMap(runsOf), (path, share) =>
    progress.show(`Judging ${printable(path)}: ${percent(share)}`),
  ).finally(progress.clear);
  print(comparison, json, comparisonText);
}
