/** This module formats results as text for a terminal. */
import { parseLink } from "../api/links.ts";
import { group } from "d3-array";
import type { Assimilation, Diagnosis, Finding, Summary } from "../api/runs.ts";
import {
  compact,
  digits,
  evidenceText,
  filterColumns,
  looText,
  modeColumns,
  numbered,
  otherModesText,
  payoffText,
  percent,
  raceColumns,
  readingColumns,
  savingText,
  stageColumns,
  stemOf,
  summaryColumns,
  termColumns,
  standingOf,
  verdictText,
  type Standing,
  whole,
  type Column,
} from "../api/views.ts";
import { printable } from "./terminal.ts";

/** The first `left` columns are aligned left, and the others right. */
export function tableOf<Row>(columns: Column<Row>[], rows: Row[], left = 1): string {
  const cells = [
    columns.map(({ title }) => title),
    ...rows.map((row) => columns.map(({ cell }) => printable(cell(row)))),
  ];
  const widths = columns.map((_, j) => cells.reduce((most, line) => Math.max(most, line[j].length), 0));
  return cells
    .map((line) =>
      line
        .map((text, j) => (j < left ? text.padEnd(widths[j]) : text.padStart(widths[j])))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** Gives the keys that the page's button would change. */
function fixText({ label, patch }: NonNullable<Finding["fix"]>): string {
  const keys = Object.keys(patch);
  const set = keys.filter((key) => patch[key] !== undefined).map((key) => `${key}=${patch[key]}`);
  const removed = keys.filter((key) => patch[key] === undefined);
  return `  ${label}: set ${set.join("&")}${removed.length > 0 ? `, and leave out ${removed.join(", ")}` : ""}`;
}

/** A table with more rows than this shows only the first elements of each variable. */
const ROWS = { all: 2048, ofEach: 10 };

function parametersText(parameters: Diagnosis["parameters"]): string[] {
  if (parameters.length <= ROWS.all) return [tableOf(summaryColumns(parameters), parameters)];
  const variables = group(parameters, ({ name }) => stemOf(name));
  const shown = [...variables.values()].flatMap((own) => own.slice(0, ROWS.ofEach)).slice(0, ROWS.all);
  return [
    tableOf(summaryColumns(shown), shown),
    `${whole(parameters.length - shown.length)} more values are not shown. --json has them all.`,
  ];
}

export function diagnosisText(diagnosis: Diagnosis): string {
  const { parameters, verdict, warnings, caveat, loo } = diagnosis;
  const findings = warnings.flatMap(({ message, fix }) => [
    `- ${printable(message)}`,
    ...(fix ? [fixText(fix)] : []),
  ]);
  return [
    ...parametersText(parameters),
    "",
    ...(loo ? [looText(diagnosis), ""] : []),
    `${verdictText({ verdict, warnings })} (${verdict}).${verdict === "ok" ? ` ${caveat}` : ""}`,
    ...findings,
  ].join("\n");
}

const OBSERVATIONS = (["time", "stages", "ess", "error"] as const).map((key): Column<Assimilation> => ({
  title: key,
  cell: (each) => digits(3)(each[key]),
}));

const MODES = { listed: 12, parameters: 6 };

function modesText(summary: Summary): string[] {
  const { modes } = summary;
  if (!modes) return [];
  const table = tableOf(modeColumns(summary, MODES.parameters), modes.slice(0, MODES.listed));
  return ["", ...[table, otherModesText(modes, MODES.listed)].filter(Boolean)];
}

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
      tableOf<Standing>(
        [
          { title: "Sampler", cell: (lane) => parseLink(lane.summary.link).sampler },
          ...(filter ? filterColumns : raceColumns),
          { title: "Verdict", cell: (lane) => lane.summary.verdict },
        ],
        lanes.map(standingOf),
      ),
      payoffText(lanes),
    ]
      .filter(Boolean)
      .join("\n\n");
  const facts = `${whole(steps)} steps in ${digits(3)(seconds)} s on ${engine}, ${percent(acceptance)} accepted, ${compact(evaluations.density)} evaluations`;
  return [
    link,
    swapRate === null ? facts : `${facts}, ${percent(swapRate)} of swaps accepted`,
    ...[summary.method, evidenceText(summary)].filter(Boolean),
    ...modesText(summary),
    ...(filter ? ["", tableOf(OBSERVATIONS, filter, 0)] : []),
    ...(screening ? ["", tableOf(stageColumns, screening.stages), savingText(screening)] : []),
    ...(multilevel
      ? ["", tableOf(termColumns, multilevel.terms), "", tableOf(readingColumns, numbered(multilevel), 0)]
      : []),
    "",
    diagnosisText(summary),
  ].join("\n");
}
