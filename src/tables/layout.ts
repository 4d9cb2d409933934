/** This module finds, from the first lines of a table, its separator, its header and where its values begin. */
import { greatest, max, mode } from "d3-array";
import { InputError, quote } from "../entries/input-error.ts";
import { isMissing, isNumber, isReading } from "./cells.ts";
import { cellsOf, DELIMITERS, filledIn, rowsOf, type Delimiter, type Row } from "./records.ts";

export interface Layout {
  delimiter: Delimiter;
  /** A column of row names, which R leaves out of the header, is given the empty name. */
  header: string[];
  /** This is the header as it was written. */
  top: Row;
  /** These rows stand above the header, and are not comments. */
  titles: Row[];
  /** These rows follow the header, and hold units or a rule. */
  subheads: Row[];
  /** This says of each column whether it holds numbers. */
  numeric: boolean[];
}

export type IsExpected = (name: string) => boolean;

/** A layout is judged from this many lines that are not comments, or from fewer long ones. */
const HEAD = { lines: 200, least: 6, characters: 2 ** 21, comments: 2 ** 16 };

const UNIT =
  /^(?:[kMGcdmµμunp]?(?:m|g|s|[lL]|Hz|Pa|J|W|V|A|N|K|T|M|mol|eV|Jy|pc|bar|Wh|cal|B|yr|rad|as)|°[CF]?|deg ?[CF]?|[%‰$€£]|h|hr|d|min|sec|ppm|ppb|mag|dex|[aA][uU]|mmHg|ft|in|lb|mph|rpm|bpm|dB|USD|EUR|(?:count|day|week|month|year|hour|minute|second|degree|unit)s?|percent)(?:\^?-?\d|[²³])?$/;
const BRACKETED = /^[([](.*)[)\]]$/;
const isKnownUnit = (cell: string) =>
  cell
    .replace(BRACKETED, "$1")
    .replace(/^1\//, "")
    .split(/[/·* ]/)
    .every((part) => UNIT.test(part));
const isUnit = (cell: string) =>
  isKnownUnit(cell) || (BRACKETED.test(cell) && (cell.slice(1, -1) === "-" || !isReading(cell.slice(1, -1))));

/** Takes from `lines` those that a layout is judged from. */
export function headOf(lines: Iterator<string>): string[] {
  const head: string[] = [];
  let rows = 0;
  let characters = 0;
  while (rows < HEAD.lines && (rows < HEAD.least || characters < HEAD.characters)) {
    const { done, value } = lines.next();
    if (done) break;
    head.push(value);
    if (head.length < HEAD.comments && /^\s*(# |#?$)/.test(value)) continue;
    rows++;
    characters += value.length;
  }
  return head;
}

/** Gives the rows of the head, which may end inside a quoted cell. */
export function sampleOf(head: string[], delimiter: Delimiter): Row[] {
  const rows: Row[] = [];
  try {
    for (const row of rowsOf("", head, delimiter)) if (filledIn(row.cells) > 0) rows.push(row);
  } catch (error) {
    // Reading the whole file will name the place.
    if (!(error instanceof InputError)) throw error;
  }
  return rows;
}

/** Says whether a row announces itself as a note under a table. The separator may have cut its words apart. */
export const isFootnote = ({ cells }: Row) =>
  /^(```$|[*†]+ ?\p{L}+ \p{L}|\(\d+ rows?\)$|(sources?|notes?|quelle): \S|(exported|generated) (on|by|at|from) )/iu.test(
    cells.slice(0, 9).join(" ").trim(),
  ) && !cells.slice(-1).some(isNumber);

/** One row of units may follow the header. Any other row is one of values, however damaged. */
function holdsUnits({ cells }: Row, numeric: boolean[]): boolean {
  const under = cells.filter((cell, j) => numeric[j] && cell !== "" && cell !== "-");
  const labels = cells.filter((_, j) => !numeric[j]);
  // Dashes alone stand for no units only where the row also lacks the label that an observation would have.
  if (under.length === 0)
    return filledIn(cells) > 1 && labels.length > 0 && labels.every((cell) => isMissing(cell));
  if (under.some((cell) => (isReading(cell) || /^\d/.test(cell)) && !isUnit(cell))) return false;
  const labelled = labels.some((cell) => !isMissing(cell) && !(cell.length > 1 && isUnit(cell)));
  // Beside a label, or alone, one letter is more likely a code than a unit.
  if (labelled || filledIn(cells) === 1)
    return under.every(labelled ? isKnownUnit : isUnit) && under.join("").length > 1;
  return under.some(isUnit) || (new Set(under).size > 1 && under.every((cell) => /^\p{L}/u.test(cell)));
}

/** R's `write.table` gives the header one name fewer than the rows. An unquoted decimal comma must not pass for that. */
function hasRowNames(names: string[], body: Row[], delimiter: Delimiter): boolean {
  const fits = body.every(({ cells }) => cells.length === names.length + 1 && cells[0] !== "");
  if (!fits || body.every(({ cells }) => cells.at(-1) === "")) return false;
  if (new Set(body.map(({ cells }) => cells[0])).size < body.length) return false;
  if (body.every(({ quoted }) => quoted)) return true;
  // Under one name, 1 234 is a number.
  if (names.length === 1 && body.every(({ cells }) => isNumber(cells.join(" ")))) return false;
  const counted = body.every(({ cells }, k) => cells[0] === String(k + 1));
  if (delimiter === ",") return counted && names.length > 1;
  const labels = body.every(({ cells }) => !isNumber(cells[0]));
  return counted || labels || (names.length > 1 && body.every(({ cells }) => /^\d+$/.test(cells[0])));
}

/** Orders lists of scores by the first in which they differ. */
const byScores = (a: number[], b: number[]) => a.map((x, k) => x - b[k]).find((gap) => gap !== 0) ?? 0;

interface Attempt {
  layout?: Layout;
  /** This is the first row of values, where nothing above it could be a header. */
  headless?: Row;
  scores: number[];
}

function attempt(head: string[], delimiter: Delimiter, isExpected: IsExpected): Attempt {
  const all = sampleOf(head, delimiter);
  const sample = all.filter((row) => !isFootnote(row));
  const plain = sample.filter(({ remark }) => remark === undefined);
  const unspaced = sample.filter(({ remark }) => remark === undefined || /^\S/.test(remark));
  // Where every row begins with #, those are its labels.
  const rows = plain.length > 1 ? plain : plain.length === 1 && unspaced.length === 1 ? plain : sample;
  const last = rows.slice(Math.floor(rows.length / 2) - Number(rows.length > 3));
  const width = mode(last.toReversed().map(({ cells }) => cells.length)) ?? 0;
  const numeric = Array.from({ length: max(last, ({ cells }) => cells.length) ?? 0 }, (_, j) =>
    last.some(({ cells }) => isNumber(cells[j])),
  );
  const columns = numeric.filter(Boolean).length;
  const numbersIn = ({ cells }: Row) => cells.filter((cell, j) => numeric[j] && isNumber(cell)).length;
  const values =
    rows.find((row) => 2 * numbersIn(row) > columns) ?? rows.find((row) => numbersIn(row) > 0) ?? rows.at(-1);
  if (!values) return { scores: [-1] };

  // NumPy writes the header as a comment, and not always with the rows' separator.
  const remarks = sample.flatMap(({ line, remark }) => {
    if (remark === undefined || line >= rows[Number(rows === sample)]?.line) return [];
    const cells = [delimiter, " " as const, "," as const]
      .map((each) => cellsOf(remark, each) ?? [])
      .find(({ length }) => length === width);
    return cells && !cells.includes("=") ? [{ line, cells, remark }] : [];
  });
  /** A cell such as Y or N among other words is a value, even if a variable has that name. */
  const expectedIn = (row: Row) => {
    const shift = Number(row.cells.length === width - 1);
    const wordy = numbersIn(row) === 0 && row.line <= values.line;
    return new Set(row.cells.filter((cell, j) => (wordy || numeric[j + shift]) && isExpected(cell))).size;
  };
  const candidates = [...rows.filter(({ remark }) => remark === undefined), ...remarks].flatMap((row) => {
    const expected = row.line < rows.at(-1)!.line ? expectedIn(row) : 0;
    if (expected === 0 && row.line >= values.line) return [];
    const filled = Math.min(filledIn(row.cells), width);
    const commented = row.remark !== undefined;
    // Among equals the first is the header, and the next its units. A comment or a title comes before it, though.
    const place = commented || (filled === 1 && expected === 0) ? row.line : -row.line;
    const named = Number(expected > 0 && 2 * filled >= width);
    const words = row.cells.filter((cell) => !isReading(cell)).length;
    const heads = columns === 0 ? 0 : Number(row.cells.some((cell, j) => numeric[j] && !isReading(cell)));
    const early = Number(row.line <= values.line || columns === 0 || numbersIn(row) === 0);
    return [
      { row, expected, scores: [named, early, expected, heads, -Number(commented), words, filled, place] },
    ];
  });
  const best = greatest(candidates, (a, b) => byScores(a.scores, b.scores));
  if (!best || (columns === 0 && best.expected === 0))
    return { headless: columns > 0 ? values : undefined, scores: [0, Number(columns > 0 && width > 1), 0] };

  const top = best.row;
  const below = rows.filter(({ line }) => line > top.line);
  const rules = below
    .slice(0, 2)
    .filter(({ cells }) => cells.every((cell) => /^(:?[-=]{3,}:?)?$/.test(cell)));
  const next = below.find((row) => !rules.includes(row));
  const units = next && next !== below.at(-1) && holdsUnits(next, numeric) ? [next] : [];
  const subheads = below.length > 1 ? [...rules.filter(({ cells }) => filledIn(cells) > 1), ...units] : [];
  const body = below.filter((row) => !subheads.includes(row));
  const filled = body.filter(({ cells }) => cells.length > 1 || top.cells.length === 1);
  const header =
    filled.length > 0 && hasRowNames(top.cells, filled, delimiter) ? ["", ...top.cells] : top.cells;
  const fitting = body.filter(({ cells }) => cells.length === header.length).length;
  const splits = delimiter === "" || (header.length > 1 && body.some(({ cells }) => cells.length > 1));
  const titles = all.filter(({ line, remark }) => line < top.line && remark === undefined);
  return {
    layout: { delimiter, header, top, titles, subheads, numeric },
    scores: splits ? [best.expected, Number(columns > 0), 1 + Number(2 * fitting >= body.length)] : [-1],
  };
}

/** The separator is the one that best fits the header to the rows. `isExpected` tells the header from a title. */
export function layoutOf(name: string, head: string[], isExpected: IsExpected): Layout {
  const declared = /^"?sep=(.)\W*$/i.exec(head[0] ?? "");
  const lines = declared ? head.with(0, "") : head;
  const present = DELIMITERS.filter((each) => lines.some((line) => line.includes(each)));
  const tried = present.filter((each) => each === declared?.[1]);
  const attempts = (tried.length > 0 ? tried : present).map((each) => attempt(lines, each, isExpected));
  const { layout, headless } = greatest(attempts, (a, b) => byScores(a.scores, b.scores)) ?? {};
  if (layout) return layout;
  if (headless)
    throw new InputError(
      `${name} has no header. Put the columns' names on the line above ${quote(headless.cells.join(", "))}.`,
    );
  // An unclosed quotation mark may be what hid the rows.
  if (head.length < HEAD.lines) Array.from(rowsOf(name, lines, ","));
  throw new InputError(
    `${name} has no rows of numbers. It needs a header, and then a row for each draw or observation.`,
  );
}

/** Refuses a row with more values than there are names. */
export function checkWidth(name: string, { line, cells }: Row, header: string[]): void {
  if (cells.length > header.length && filledIn(cells.slice(header.length)) > 0)
    throw new InputError(
      `${name}, line ${line}: there are ${cells.length} values under ${header.length} names. Name every column, and quote values that hold the separator.`,
    );
}

/** Files that were joined end to end repeat their header. */
export const repeatsHeader = ({ cells }: Row, { top }: Layout) =>
  top.cells.every((name, j) => name === cells[j]);

/** R and pandas give such names to the row numbers of a table that they wrote and read again. */
const ROW_NUMBERS = /^(|X|X\.\d+|\.\.\.\d+|Unnamed: \d+(\.\d+)?|index|level_0)$/;

/** Counts the leading columns that are named as row numbers are, and that rise as they do. */
export function rowNumberColumns(header: string[], rows: Row[]): number {
  const rises = (j: number) =>
    rows.every(({ cells }, k) => /^\d+$/.test(cells[j]) && (k === 0 || +cells[j] > +rows[k - 1].cells[j]));
  let count = 0;
  while (count < header.length && ROW_NUMBERS.test(header[count]) && (header[count] === "" || rises(count)))
    count++;
  // Without an X after it, X.1 is a matrix's first column.
  while (count > 0 && header[count - 1].startsWith("X.")) count--;
  return count;
}
