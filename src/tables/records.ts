/** This module cuts lines of delimited text into cells. */
import { InputError } from "../entries/input-error.ts";

export interface Row {
  line: number;
  cells: string[];
  /** The first cell was in quotation marks. */
  quoted?: boolean;
  /** A line that begins with # may be a comment. This is what follows the mark. */
  remark?: string;
}

/** A space stands for any run of white space, and the empty text for a table of one column. */
export const DELIMITERS = ["\t", ";", "|", ",", " ", ""] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** A cell may run over this many lines, so that an unclosed quotation mark cannot swallow a large file. */
const MAX_CELL_LINES = 200;
/** A spreadsheet's errors, such as #N/A and #DIV/0!, are cells, and so is a # that heads a column. */
const HASH = /^ *"?#(?!N\/A|[A-Z/0]{1,12}[!?]|##+(?:[,;\t]\S)|"?[,;]"?\w)/;

function delimiterAt(text: string, from: number, delimiter: Delimiter): number {
  let at = delimiter === "" ? -1 : delimiter === " " ? from : text.indexOf(delimiter, from);
  if (delimiter === " ") while (at < text.length && text[at] !== " " && text[at] !== "\t") at++;
  return at < 0 ? text.length : at;
}

/** Gives undefined if the text ends inside quotation marks. */
export function cellsOf(line: string, delimiter: Delimiter): string[] | undefined {
  const text = delimiter === " " ? line.trim() : line;
  if (!text.includes('"')) {
    const cells = delimiter === "" ? [text] : text.split(delimiter === " " ? /[ \t]+/ : delimiter);
    for (let j = 0; j < cells.length; j++) cells[j] = cells[j].trim();
    return cells;
  }
  const cells: string[] = [];
  for (let at = 0; at <= text.length;) {
    while (text[at] === " " || (text[at] === "\t" && delimiter !== "\t")) at++;
    let inner = "";
    if (text[at] === '"') {
      let close = text.indexOf('"', at + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return undefined;
      inner = text.slice(at + 1, close).replaceAll('""', '"');
      at = close + 1;
    }
    const end = delimiterAt(text, at, delimiter);
    cells.push((inner + text.slice(at, end)).trim());
    at = end + 1;
  }
  return cells;
}

/** Gives a row for each line, but for those within a quoted cell. A blank line has no cells. */
export function* rowsOf(name: string, lines: Iterable<string>, delimiter: Delimiter): Generator<Row> {
  let line = 0;
  let open: { line: number; text: string } | undefined;
  for (const next of lines) {
    line++;
    if (open && line - open.line > MAX_CELL_LINES) break;
    if (open && !next.includes('"')) {
      open.text += `\n${next}`;
      continue;
    }
    const text = open ? `${open.text}\n${next}` : next;
    const start = open?.line ?? line;
    const hashed = HASH.test(text);
    // A comment may hold a stray quotation mark, whereas a row that is labelled #2 may hold a cell of several lines.
    const blank = text.trim() === "" && !(delimiter === "\t" && text.includes("\t"));
    const cells = blank
      ? []
      : (cellsOf(text, delimiter) ?? (hashed && !/^"?#\w/.test(text) ? [text] : undefined));
    open = cells ? undefined : { line: start, text };
    if (!cells) continue;
    const remark = hashed ? text.slice(text.indexOf("#") + 1) : undefined;
    yield { line: start, cells, quoted: text[0] === '"', remark };
  }
  if (open)
    throw new InputError(`${name}, line ${open.line}: a quotation mark is never closed. Close or remove it.`);
}

export const filledIn = (cells: string[]) => cells.reduce((count, cell) => count + Number(cell !== ""), 0);
