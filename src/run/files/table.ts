/** Reads delimited text as people and spreadsheets save it. */
import { greatest } from "d3-array";
import Papa from "papaparse";
import { InputError, quote } from "../problems.ts";

export const LARGEST_FILE = 2 ** 28;

export interface Table {
  header: string[];
  rows: { line: number; cells: string[] }[];
  /** Lines that begin with #, without it. */
  comments: { line: number; text: string }[];
  /** The number that a cell spells, which may be NaN or infinite; undefined if it spells none. */
  number(cell: string): number | undefined;
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // The code page is a guess, but it can only affect the spelling of names.
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function numberIn(cell: string, decimalComma: boolean): number | undefined {
  const text = cell.replaceAll("−", "-").replace(",", decimalComma ? "." : ",");
  if (DECIMAL.test(text)) return Number(text);
  return /^[+-]?(nan|inf|infinity)$/i.test(text) ? NaN : undefined;
}

const isComment = (line: string) => /^\s*"?#/.test(line);

/** Judged from the last rows, which titles do not reach. Commas come last, since they may be decimal ones. */
function delimiterOf(lines: string[]): string {
  const sample = lines.slice(-200).filter((line) => /\d/.test(line) && !isComment(line));
  return (
    ["\t", ";", "|"].find(
      (mark) => 2 * sample.filter((line) => line.includes(mark)).length > sample.length,
    ) ?? ","
  );
}

/** The header is the first full row above the numbers: a title is shorter, and a row of units comes after it. */
export function readTable(name: string, bytes: Uint8Array): Table {
  if (bytes.length > LARGEST_FILE)
    throw new InputError(`${name} is past the limit of ${LARGEST_FILE / 2 ** 20} MiB. Thin it first.`);
  const text = decode(bytes);
  if (text.includes("\0")) throw new InputError(`${name} is not text. Save it as CSV.`);
  const comments: Table["comments"] = [];
  const lines = text.split(/\r\n?|\n/).map((line, k) => {
    if (!isComment(line)) return line;
    comments.push({ line: k + 1, text: line.slice(line.indexOf("#") + 1).trim() });
    return "";
  });
  const delimiter = delimiterOf(lines);
  const { data, errors } = Papa.parse<string[]>(lines.join("\n"), { delimiter, newline: "\n" });
  const unclosed = errors.find(({ code }) => code === "MissingQuotes");
  if (unclosed)
    throw new InputError(
      `${name}, line ${(unclosed.row ?? 0) + 1}: a quotation mark is never closed. Close or remove it.`,
    );

  const filled = data
    .map((cells, k) => ({ line: k + 1, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean));
  const isNumeric = (cells: string[]) =>
    2 * cells.filter((cell) => numberIn(cell, true) !== undefined).length >= cells.filter(Boolean).length;
  const first = filled.findIndex(({ cells }) => isNumeric(cells));
  if (first < 0)
    throw new InputError(
      `${name} has no rows of numbers. It needs a header, and then one row for each draw.`,
    );
  if (first === 0)
    throw new InputError(
      `${name} has no header. Put the columns' names on the line above ${quote(filled[0].cells.join(delimiter))}.`,
    );

  const above = filled.slice(0, first).map(({ cells }) => cells);
  const widest = greatest(above, (cells) => cells.filter(Boolean).length)!;
  const rows = filled.slice(first);
  // 1,234 alone could be either; a file that uses a decimal point anywhere has no decimal commas.
  const decimalComma = !rows.some(({ cells }) =>
    cells.some((cell) => cell.includes(".") && DECIMAL.test(cell)),
  );
  return {
    header: widest.length > 1 ? widest : above[first - 1],
    rows,
    comments,
    number: (cell) => numberIn(cell, decimalComma),
  };
}
