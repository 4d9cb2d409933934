/** Results as text for a terminal. */
import type { Diagnosis } from "../diagnostics/diagnose.ts";
import type { Assimilation } from "../diagnostics/sequential.ts";
import {
  VERDICTS,
  compact,
  digits,
  evidenceText,
  percent,
  summaryColumns,
  whole,
  type Column,
} from "../run/format.ts";
import {
  numbered,
  payoffText,
  readingColumns,
  savingText,
  stageColumns,
  termColumns,
} from "../run/screening.ts";
import { filterColumns, raceColumns } from "../run/standings.ts";
import type { Summary } from "../run/summary.ts";

/** A name from a file must not steer the terminal. */
const printable = (text: string) => text.replace(/\p{Cc}/gu, " ");

/** The first `left` columns are aligned left, and the others right. */
export function tableOf<Row>(columns: Column<Row>[], rows: Row[], left = 1): string {
  const cells = [
    columns.map(({ title }) => title),
    ...rows.map((row) => columns.map(({ cell }) => printable(cell(row)))),
  ];
  const widths = columns.map((_, j) => Math.max(...cells.map((line) => line[j].length)));
  return cells
    .map((line) =>
      line
        .map((text, j) => (j < left ? text.padEnd(widths[j]) : text.padStart(widths[j])))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

export function diagnosisText({ parameters, verdict, warnings }: Diagnosis): string {
  const findings = warnings.map(({ message }) => `- ${printable(message)}`);
  return [
    tableOf(summaryColumns(parameters), parameters),
    "",
    `${VERDICTS[verdict]} (${verdict}).`,
    ...findings,
  ].join("\n");
}

const OBSERVATIONS = (["time", "stages", "ess", "error"] as const).map((key): Column<Assimilation> => ({
  title: key,
  cell: (each) => digits(3)(each[key]),
}));

export function summaryText(summary: Summary): string {
  const {
    lanes,
    link,
    engine,
    steps,
    seconds,
    acceptance,
    evaluations,
    swapRate,
    filter,
    screening,
    multilevel,
  } = summary;
  if (lanes)
    return [
      ...lanes.map(summaryText),
      tableOf(filter ? filterColumns : raceColumns, lanes),
      payoffText(lanes),
    ]
      .filter(Boolean)
      .join("\n\n");
  const facts = `${whole(steps)} steps in ${digits(3)(seconds)} s on ${engine}, ${percent(acceptance)} accepted, ${compact(evaluations.density)} evaluations`;
  return [
    link,
    swapRate === null ? facts : `${facts}, ${percent(swapRate)} of swaps accepted`,
    ...[evidenceText(summary)].filter(Boolean),
    ...(filter ? ["", tableOf(OBSERVATIONS, filter, 0)] : []),
    ...(screening ? ["", tableOf(stageColumns, screening.stages), savingText(screening)] : []),
    ...(multilevel
      ? ["", tableOf(termColumns, multilevel.terms), "", tableOf(readingColumns, numbered(multilevel), 0)]
      : []),
    "",
    diagnosisText(summary),
  ].join("\n");
}
