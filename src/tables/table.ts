/**
 * This module reads delimited text as people and spreadsheets save it. Every line that holds anything is a row of the
 * table, or is named in a notice. What could be read in two ways is refused by its cause.
 */
import { InputError, quote } from "../entries/input-error.ts";
import { listed } from "../numerics/format.ts";
import { isNumber, isReading, numberFormats, type DecimalMark, type NumberFormat } from "./cells.ts";
import {
  checkWidth,
  headOf,
  isFootnote,
  layoutOf,
  repeatsHeader,
  type IsExpected,
  type Layout,
} from "./layout.ts";
import { filledIn, rowsOf, type Delimiter, type Row } from "./records.ts";
import { withoutTotals } from "./totals.ts";

export interface Table {
  header: string[];
  rows: Row[];
  /** The header is in quotation marks, as R writes it. */
  quoted?: boolean;
  delimiter: Delimiter;
  formatOf(column: number): NumberFormat;
  /** These sentences name the lines that are not rows, and the rows that may not be meant as such. */
  notices: string[];
}

/** Names some lines, quoting the first, and then says `one` or `several` of them. */
export function linesNotice(rows: Row[], one: string, several: string): string[] {
  if (rows.length === 0) return [];
  const sorted = rows.toSorted((a, b) => a.line - b.line);
  const text = sorted[0].cells.filter(Boolean).join(", ");
  const lines = listed(sorted.map(({ line }) => String(line)));
  if (rows.length === 1) return [`Line ${lines}${text && ` (${quote(text)})`} ${one}.`];
  return [`Lines ${lines} ${several}.`];
}

export const layoutNotices = ({ titles, subheads }: Layout) => [
  ...linesNotice(titles, "is above the header, and was left out", "are above the header, and were left out"),
  ...linesNotice(
    subheads,
    "was taken for units or a rule, and left out",
    "were taken for units and a rule, and left out",
  ),
];

/**
 * A line that begins with # is a row if it has a row's shape, and the mark is part of its label. A space after the
 * mark makes it a comment, and so does a number there in a column that is wanted.
 */
function isLabelled({ cells, remark = "", quoted }: Row, layout: Layout, isExpected: IsExpected): boolean {
  const { header, numeric, delimiter } = layout;
  if (/^#{3,}$/.test(cells[0]) && numeric[0] && header.length > 1) return cells.slice(1).some(isNumber);
  if (cells.length !== header.length) return false;
  if (header.length === 1) return !numeric[0] && /^\S/.test(remark);
  const readings = cells.filter((_, j) => j > 0 && numeric[j]);
  if (quoted && readings.some(isNumber)) return true;
  if (/^\s/.test(remark) && !(delimiter === "\t" && cells[0] === "#")) return false;
  if (numeric[0] && isExpected(header[0]) && isReading(cells[0].slice(1))) return false;
  return readings.some(isNumber) || readings.every(isReading);
}

/** Takes from the end of `rows` the notes under a table: prose that says so, or that a gap sets off. */
function footnotesOf(rows: Row[], { header, numeric }: Layout): Row[] {
  const isProse = (row: Row) => isFootnote(row) || (filledIn(row.cells) === 1 && !isReading(row.cells[0]));
  let first = rows.findLastIndex((row) => !isProse(row)) + 1;
  const isSetOff = (k: number) =>
    isFootnote(rows[k]) ||
    (header.length > 1 && rows[k].line > rows[k - 1].line + 1 && /\s/.test(rows[k].cells[0]));
  if (first === 0 || !numeric.includes(true)) return [];
  while (first < rows.length && !isSetOff(first)) first++;
  return rows.splice(first);
}

/** `isExpected` tells the header from a title. */
export function readTable(name: string, text: string, isExpected: IsExpected, decimal?: DecimalMark): Table {
  const lines = text.split("\n");
  const layout = layoutOf(name, headOf(lines.values()), isExpected);
  const { header, top, delimiter } = layout;
  const skipped = new Set(layout.subheads.map(({ line }) => line));
  const body: Row[] = [];
  const comments: Row[] = [];
  const repeats: Row[] = [];
  const empty: Row[] = [];
  const hashed: Row[] = [];
  for (const row of rowsOf(name, lines, delimiter)) {
    if (row.line === top.line || skipped.has(row.line)) continue;
    if (row.remark !== undefined && (row.line < top.line || !isLabelled(row, layout, isExpected))) {
      comments.push(row);
    } else if (row.line < top.line) {
      continue;
    } else if (filledIn(row.cells) === 0 && !(header.length === 1 && row.quoted)) {
      // In a table of one column, a blank line may be a missing value.
      if (row.cells.length > 1 || header.length === 1) empty.push(row);
    } else if (repeatsHeader(row, layout) && (header.length > 1 || layout.numeric[0])) {
      repeats.push(row);
    } else {
      body.push(row);
      if (row.remark !== undefined && !row.quoted) hashed.push(row);
    }
  }
  const footnotes = footnotesOf(body, layout);
  for (const row of body) checkWidth(name, row, header);
  if (body.length === 0)
    throw new InputError(`${name} has no rows under its header, on line ${top.line}. Add some.`);
  const formatOf = numberFormats(body, header.length, delimiter, decimal);
  const { rows, totals, suspects } = withoutTotals(name, body, formatOf);
  const inside = empty.filter(({ line }) => line < body.at(-1)!.line);
  const notices = [
    ...layoutNotices(layout),
    ...linesNotice(comments, "is a comment, and was left out", "are comments, and were left out"),
    ...linesNotice(
      hashed.length < body.length ? hashed : [],
      "begins with #, but was read as a row. A space after the # would make it a comment",
      "begin with #, but were read as rows. A space after the # makes a comment",
    ),
    ...linesNotice(repeats, "repeats the header, and was left out", "repeat the header, and were left out"),
    ...linesNotice(inside, "is empty, and was left out", "are empty, and were left out"),
    ...linesNotice(
      footnotes,
      "is a note under the table, and was left out",
      "are notes under the table, and were left out",
    ),
    ...linesNotice(
      totals,
      "is a total or another summary of the rows, and was left out",
      "are totals or other summaries of the rows, and were left out",
    ),
    ...linesNotice(
      suspects,
      "may be a total or a summary, but was read as an observation. Remove it if it is none",
      "may be totals or summaries, but were read as observations. Remove any that are not",
    ),
  ];
  return { header, rows, quoted: top.quoted, delimiter, formatOf, notices };
}
