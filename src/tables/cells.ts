/** This module says what a cell spells: a number, with either decimal mark; a missing value; or a word. */
import { min } from "d3-array";
import { quote } from "../entries/input-error.ts";
import type { Delimiter, Row } from "./records.ts";

export type DecimalMark = "." | ",";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(<?na>?|n\/a|#n\/a|n\.a\.|nan|nat|null|none|missing|[.?–—]|-+)?$/i;
/** These stand where a reading could not be made, or is only bounded. */
const CENSORED =
  /^([<>≤≥~≈#*]|(n\.?d\.?|bdl|[bl]?l?o[dq]|dnf|tntc|trace|err(or)?|fail(ed)?|tbd|pending|unknown|absent|lost)$)/i;
/** With each decimal mark, these are numbers whose thousands are set off by the other mark or by a space. */
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d+)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d+)?$/,
};
/** The mark in 1,234 or 1.234 could be of either kind. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const signed = (cell: string) => cell.replaceAll("−", "-");

function plain(text: string, mark: DecimalMark): number | undefined {
  if (mark === "," && text.includes(".")) return undefined;
  const pointed = mark === "," ? text.replace(",", ".") : text;
  if (DECIMAL.test(pointed)) return Number(pointed);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(text) ? NaN : undefined;
}

function grouped(text: string, mark: DecimalMark): number | undefined {
  if (!GROUPED[mark].test(text)) return undefined;
  return plain(text.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, ""), mark);
}

const spelt = (text: string, mark: DecimalMark) => plain(text, mark) ?? grouped(text, mark);

/** Says whether a cell is a number under some convention. */
export const isNumber = (cell = "") =>
  DECIMAL.test(cell) || (spelt(signed(cell), ".") ?? spelt(signed(cell), ",")) !== undefined;

export const isMissing = (cell = "") => MISSING.test(cell);

/** Says whether a cell stands for a reading, even one that is missing or spoilt. */
export const isReading = (cell = "") => isNumber(cell) || MISSING.test(cell) || CENSORED.test(cell);

/** This reads the cells of one column. */
export interface NumberFormat {
  /** Gives the number that a cell spells, which may be NaN or infinite; undefined if it spells none, or two. */
  number(cell: string | undefined): number | undefined;
  /** Says why a cell is not a finite number, as a clause. */
  complaint(cell: string | undefined): string;
  /** Says whether only the choice of a decimal mark keeps a cell from being read. */
  isUnclear(cell: string | undefined): boolean;
  /** This is set where no cell shows which mark is decimal, so that custom decided. */
  assumed?: DecimalMark;
}

/** These are the decimal marks that some cell proves, and whether some cell proves that thousands are set off. */
function evidenceIn(rows: Row[], j: number) {
  const seen = { ".": false, ",": false, grouping: false };
  for (const { cells } of rows) {
    const text = signed(cells[j] ?? "");
    const hasComma = text.includes(",");
    if (hasComma ? AMBIGUOUS.test(text) : !text.includes(".") || AMBIGUOUS.test(text)) continue;
    for (const mark of [".", ","] as const) {
      if (plain(text, mark) !== undefined) seen[mark] = true;
      else if (grouped(text, mark) !== undefined) seen[mark] = seen.grouping = true;
    }
  }
  return seen;
}

/**
 * Says whether cells such as 1.234 look like thousands. Whoever writes 850 without decimals would not write 2.100 with
 * them, and values ten times apart seldom fall into two such groups.
 */
function suggestsThousands(rows: Row[], j: number): boolean {
  const cells = rows.map((row) => signed(row.cells[j] ?? ""));
  const marked = cells.filter((cell) => AMBIGUOUS.test(cell));
  const least = min(cells, (cell) => (/^[+-]?[1-9]\d{1,2}$/.test(cell) ? Math.abs(Number(cell)) : undefined));
  if (least === undefined) return false;
  return (
    marked.some((cell) => cell.endsWith("00")) ||
    (marked.length > 0 && marked.every((cell) => 10 * Math.abs(Number.parseInt(cell)) < least))
  );
}

/** Gives each column's format. Its own cells decide, then those of the others, and then the separator. */
export function numberFormats(
  rows: Row[],
  width: number,
  delimiter: Delimiter,
  chosen?: DecimalMark,
): (column: number) => NumberFormat {
  const evidence = Array.from({ length: chosen ? 0 : width }, (_, j) => evidenceIn(rows, j));
  const marks = ([".", ","] as const).filter((mark) => evidence.some((seen) => seen[mark]));
  const formats = new Map<number, NumberFormat>();

  function formatOf(j: number): NumberFormat {
    const seen = evidence[j];
    const own = chosen ?? (seen?.["."] ? "." : seen?.[","] ? "," : undefined);
    const proven = own ?? (marks.length === 1 ? marks[0] : undefined);
    // Semicolons go with decimal commas, and other separators with points.
    const mark = proven ?? (delimiter === ";" ? "," : ".");
    const read = chosen || seen?.grouping ? spelt : plain;
    const doubtful = !own && delimiter !== "," && suggestsThousands(rows, j);
    function number(cell = ""): number | undefined {
      if (doubtful && AMBIGUOUS.test(signed(cell))) return undefined;
      if (mark === "." && DECIMAL.test(cell)) return Number(cell);
      const text = signed(cell);
      if (own || AMBIGUOUS.test(text)) return read(text, mark);
      return plain(text, ".") ?? plain(text, ",");
    }
    const isUnclear = (cell = "") =>
      number(cell) === undefined && (GROUPED["."].test(signed(cell)) || GROUPED[","].test(signed(cell)));
    return {
      number,
      isUnclear,
      assumed: proven ? undefined : mark,
      complaint(cell) {
        if (!cell) return "the value is missing";
        if (isUnclear(cell)) return `${quote(cell)} may hold a thousands separator`;
        if (MISSING.test(cell)) return `the value is missing (${quote(cell)})`;
        if (number(cell) === undefined && isNumber(cell))
          return `${quote(cell)} has another decimal mark than the rest, ${quote(mark)}`;
        return `${quote(cell)} is not a finite number`;
      },
    };
  }

  return (j) => {
    if (!formats.has(j)) formats.set(j, formatOf(j));
    return formats.get(j)!;
  };
}

/** Finds a cell such as 1.234 that stands among whole numbers, where it may well be a thousand. */
export function doubtfulCell(rows: Row[], j: number): string | undefined {
  const among = rows.some(({ cells }) => /^[+-]?\d{2,3}$/.test(cells[j] ?? ""));
  return among ? rows.find(({ cells }) => AMBIGUOUS.test(cells[j] ?? ""))?.cells[j] : undefined;
}
