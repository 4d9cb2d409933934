/** Reads delimited text as people and spreadsheets save it. */
import { greatest } from "d3-array";
import Papa from "papaparse";
import { InputError, quote } from "../entries/input-error.ts";

export interface Row {
  line: number;
  cells: string[];
}

export interface Table {
  header: string[];
  rows: Row[];
  /** These are the lines that begin with #, without it. */
  comments: { line: number; text: string }[];
  /** Gives the number that a cell spells, which may be NaN or infinite; undefined if it spells none. */
  number(cell: string): number | undefined;
  /** Says why a cell is not a finite number, as a clause. */
  complaint(cell: string | undefined): string;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(na|n\/a|#n\/a|nan|null|none|missing|[.?-])?$/i;
const GROUPED = { ",": /^[+-]?[1-9]\d{0,2}(,\d{3})+$/, ".": /^[+-]?[1-9]\d{0,2}(\.\d{3})+$/ };
/** A file's form is judged from this many rows. They are the last, which titles do not reach. */
const SAMPLE = 200;

function numberIn(cell: string, decimalComma: boolean): number | undefined {
  if (DECIMAL.test(cell)) return Number(cell);
  const text = cell.replaceAll("−", "-").replace(",", decimalComma ? "." : ",");
  if (DECIMAL.test(text)) return Number(text);
  return /^[+-]?(nan|inf|infinity)$/i.test(text) ? NaN : undefined;
}

const isNumber = (cell = "") => numberIn(cell, true) !== undefined;
const filledIn = (cells: string[]) => cells.filter(Boolean).length;

/** A spreadsheet's #N/A is a cell, and so is a # that heads a column of row numbers. */
const isComment = (line: string) => /^\s*"?#(?!N\/A|[A-Z/0]+[!?]|"?[,;\t]"?\w)/.test(line);

/** Commas come last, since they may be decimal ones; and with one name above them, they are. */
function delimiterOf(lines: string[]): string {
  const body = lines.filter((line) => line.trim());
  const sample = body.slice(-SAMPLE).filter((line) => /\d/.test(line));
  const common = (test: (line: string) => boolean) => 2 * sample.filter(test).length > sample.length;
  const marked = ["\t", ";", "|"].find((mark) => common((line) => line.includes(mark)));
  if (marked) return marked;
  if (common((line) => /\d +[-+.\d]/.test(line) && !line.includes(","))) return " ";
  const words = body.slice(0, SAMPLE).filter((line) => !/^[\s\d,.eE+−-]*$/.test(line));
  const oneColumn =
    words.length > 0 &&
    words.every((line) => !line.includes(",")) &&
    sample.every((line) => line.split(",").length <= 2);
  return oneColumn ? ";" : ",";
}

function rowsOf(name: string, lines: string[], delimiter: string): Row[] {
  const text = (delimiter === " " ? lines.map((line) => line.trim().replace(/ +/g, " ")) : lines).join("\n");
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  let next = 1;
  const rows = data.map((cells) => {
    const line = next++;
    for (const cell of cells) if (cell.includes("\n")) next += cell.split("\n").length - 1;
    return { line, cells: cells.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")) };
  });
  const unclosed = errors.find(({ code }) => code === "MissingQuotes");
  if (unclosed)
    throw new InputError(
      `${name}, line ${rows[unclosed.row ?? 0]?.line ?? 1}: a quotation mark is never closed. Close or remove it.`,
    );
  return rows.filter(({ cells }) => cells.some(Boolean));
}

/**
 * Gives the places of the header and of the first row of values. A title is narrower than the header, or names no
 * column.
 */
function layoutOf(
  name: string,
  rows: Row[],
  isExpected: (name: string) => boolean,
): [header: number, first: number] {
  const last = rows.slice(-SAMPLE).slice(rows.length > 1 ? 1 : 0);
  const width = greatest(last, ({ cells }) => cells.length)?.cells ?? [];
  const numeric = new Set(width.flatMap((_, j) => (last.some(({ cells }) => isNumber(cells[j])) ? [j] : [])));
  const named = rows.slice(0, SAMPLE).findIndex(({ cells }) => cells.some(isExpected));
  const numbers = rows.findIndex(
    ({ cells }, k) =>
      k > named &&
      2 * cells.filter((cell, j) => numeric.has(j) && isNumber(cell)).length >= numeric.size &&
      !cells.some(isExpected),
  );
  if (numeric.size === 0 || numbers < 0)
    throw new InputError(
      `${name} has no rows of numbers. It needs a header, and then a row for each draw or observation.`,
    );
  if (numbers === 0)
    throw new InputError(
      `${name} has no header. Put the columns' names on the line above ${quote(rows[0].cells.join(", "))}.`,
    );

  const above = rows.slice(0, numbers);
  const merit = ({ cells }: Row) => cells.filter(isExpected).length * SAMPLE + filledIn(cells);
  const best = greatest(above, merit)!;
  const header = merit(best) > 1 ? above.indexOf(best) : numbers - 1;
  // One row of units may follow the header. Any other row is one of values, however damaged.
  const next = rows[header + 1].cells.filter(Boolean);
  const units =
    header + 1 < numbers &&
    (next.length > 1 || /^[([]/.test(next[0])) &&
    !next.some((cell) => isNumber(cell) || (cell !== "-" && MISSING.test(cell)));
  return [header, header + (units ? 2 : 1)];
}

/** `isExpected` tells the header from a title. */
export function readTable(name: string, text: string, isExpected: (name: string) => boolean): Table {
  const comments: Table["comments"] = [];
  const lines = text.split("\n").map((line, k) => {
    if (k === 0 && /^"?sep=.\W*$/i.test(line)) return "";
    if (!isComment(line)) return line;
    comments.push({ line: k + 1, text: line.slice(line.indexOf("#") + 1).trim() });
    return "";
  });
  const delimiter = delimiterOf(lines);
  // NumPy writes the header as a comment.
  const start = lines.findIndex((line) => line.trim());
  const remark = comments.find(({ line }) => line === start);
  if (remark && lines[start].split(delimiter).every((cell) => !cell || isNumber(cell.trim())))
    lines[start - 1] = remark.text;

  const all = rowsOf(name, lines, delimiter);
  const [top, first] = layoutOf(name, all, isExpected);
  const names = all[top].cells;
  // Files that were joined end to end repeat their header.
  const rows = all.slice(first).filter(({ cells }) => !names.every((each, j) => each === cells[j]));
  const fractions = (mark: "," | ".") =>
    rows.some(({ cells }) =>
      cells.some((cell) => cell.includes(mark) && isNumber(cell) && !GROUPED[mark].test(cell)),
    );
  // 1,234 and 1.234 could each be a thousand. Other cells decide, or else the separator that goes with decimal commas.
  const decimalComma = !fractions(".") && (delimiter === ";" || fractions(","));
  const commas = decimalComma && fractions(",");
  const unclear = (cell: string) => GROUPED[commas ? "." : ","].test(cell) && (commas || !decimalComma);
  const long = rows.find(
    ({ cells }) => cells.length > names.length && filledIn(cells.slice(names.length)) > 0,
  );
  // R's write.table leaves the column of row names without a name.
  const header =
    long && rows.every(({ cells }, k) => cells.length === names.length + 1 && cells[0] === String(k + 1))
      ? ["", ...names]
      : names;
  if (long && header === names)
    throw new InputError(
      `${name}, line ${long.line}: there are ${long.cells.length} values under ${names.length} names. Quote values that hold the separator.`,
    );
  return {
    header,
    rows,
    comments,
    number: (cell) => (commas && unclear(cell) ? undefined : numberIn(cell, decimalComma)),
    complaint(cell) {
      if (!cell) return "the value is missing";
      if (unclear(cell)) return `${quote(cell)} may hold a thousands separator, which is not read`;
      return MISSING.test(cell)
        ? `the value is missing (${quote(cell)})`
        : `${quote(cell)} is not a finite number`;
    },
  };
}
