/** This module finds variables among the columns of a table. */
import { InputError, quote } from "../../entries/input-error.ts";
import { listed } from "../../numerics/format.ts";
import { doubtfulCell, isNumber, isReading } from "../../tables/cells.ts";
import { rowNumberColumns } from "../../tables/layout.ts";
import type { Row } from "../../tables/records.ts";
import type { Table } from "../../tables/table.ts";
import { suggestion } from "../error.ts";
import type { Choices } from "./choices.ts";
import { answersIn } from "./groups.ts";
import { checkValues, choose, finder, loosely, type Datum, type Source } from "./sources.ts";

const TRUTHS = ["false", "true"];
const DECIMAL_REMEDY = "choose the decimal mark (in the command, --decimal point or --decimal comma)";

/** Gives the names by which a table's columns are chosen. One that has none goes by its place. */
const columnNames = ({ header }: Table) => header.map((name, j) => name || `(column ${j + 1})`);

export class TableSource implements Source {
  readonly names: string[];
  readonly notices: string[];
  readonly rows: number;
  /** These are the places of `names`. A column with neither a name nor a value is not among them. */
  readonly places: number[];
  private readonly header: string[];
  /** This many leading columns look like row numbers. */
  private readonly counters: number;
  private readonly find: (name: string) => number | undefined;

  constructor(
    private readonly table: Table,
    private readonly declared: string[],
    private readonly choices: Choices,
  ) {
    const { header, rows } = table;
    this.header = columnNames(table);
    this.places = [...header.keys()].filter((j) => header[j] !== "" || rows.some(({ cells }) => cells[j]));
    this.names = this.places.map((j) => this.header[j]);
    this.notices = [...table.notices];
    this.rows = rows.length;
    this.counters = rowNumberColumns(header, rows);
    this.find = finder(
      header.map((name, j) => (j < this.counters && name !== "X" && name !== "index" ? "" : name)),
      declared,
    );
  }

  get(name: string, rank: number): Datum | undefined {
    const { rows, header } = this.table;
    if (rank > 1) return this.matrix(name);
    const j = this.column(name);
    if (j === undefined) return undefined;
    if (rank === 1) return this.read([j], rows, [rows.length]);
    // One number may be given once, or on every row.
    const single = rows.every(({ cells }) => !cells[j] || cells[j] === rows[0].cells[j]);
    const meant = header[j] === name || this.choices.columns.has(name);
    if (single && (meant || isNumber(rows[0].cells[j]))) return this.read([j], rows.slice(0, 1), []);
    return meant ? this.read([j], rows, [rows.length]) : undefined;
  }

  words(name: string) {
    const j = this.column(name);
    if (j === undefined) return undefined;
    const words = this.cells(j);
    if (words.some(isNumber) || words.every((word) => isReading(word) && !/^#\d/.test(word)))
      return undefined;
    const columns = [this.header[j]];
    return { words, columns, origin: `column ${columns[0]}`, place: (k: number) => this.place(k, j) };
  }

  /** Names the column that a variable would take, whatever its cells hold. */
  columnOf(name: string): string[] {
    const j = this.column(name);
    return j === undefined ? [] : [this.header[j]];
  }

  private cells(j: number): string[] {
    return this.table.rows.map(({ cells }) => cells[j] ?? "");
  }

  private place(k: number, j: number): string {
    const { line } = this.table.rows[k];
    return `In the data, row ${k + 1}${line > 0 ? ` (line ${line})` : ""}, column ${quote(this.header[j])}`;
  }

  private chosen(name: string): number[] | undefined {
    const { header } = this;
    const asked = this.choices.columns.get(name);
    const names = asked?.flatMap((each) => (header.includes(each) ? each : each.split(",")));
    return names?.map((each) => {
      const j = finder(header, [])(each.trim());
      if (j !== undefined) return j;
      throw new InputError(
        `The data have no column ${quote(each)}, which was chosen for ${name}.${suggestion(each, header)} They have: ${listed(this.names)}.`,
      );
    });
  }

  private column(name: string): number | undefined {
    const chosen = this.chosen(name);
    if (chosen && chosen.length > 1)
      throw new InputError(`${name} takes one column, but ${chosen.length} were chosen. Choose one.`);
    if (chosen) return chosen[0];
    const j = this.find(name);
    if (j !== undefined && j < this.counters && this.header[j] === "X") this.checkCounter(name, j);
    return j;
  }

  /** R names its row numbers X. They are taken for a variable only where nothing else in the file could be meant. */
  private checkCounter(name: string, j: number): void {
    const { rows, header, quoted } = this.table;
    const wanted = new Set(this.declared.map(loosely));
    const spare = header.some(
      (each, k) => k >= this.counters && !wanted.has(loosely(each)) && isNumber(rows[0].cells[k]),
    );
    const first = Number(rows[0].cells[j]);
    const consecutive = first <= 1 && Number(rows.at(-1)!.cells[j]) === first + rows.length - 1;
    const lowerCase = header.some((each) => /\p{Ll}/u.test(each));
    const signs = [consecutive, spare && lowerCase, quoted && lowerCase && (spare || name !== "X")];
    if (signs.filter(Boolean).length > 1 || (consecutive && j > 0))
      throw new InputError(
        `The data have no ${name} but the column "X", which looks like R's row numbers. If that or another is meant, ${choose(name)}.`,
      );
    if (consecutive)
      this.notices.push(`${name} takes the column "X", though that may hold only row numbers.`);
  }

  /** X1, X.2, X[3] and so on are the columns of a matrix X. */
  private matrix(name: string): Datum | undefined {
    const { rows, header } = this.table;
    const read = (columns: number[]) => this.read(columns, rows, [rows.length, columns.length]);
    const chosen = this.chosen(name);
    if (chosen) return read(chosen);
    const stem = loosely(name);
    const numbers = header.flatMap((each, j) => {
      const rest =
        j >= this.counters && loosely(each).startsWith(stem) ? loosely(each).slice(stem.length) : "";
      return /^\d+$/.test(rest) ? [{ j, digits: rest }] : [];
    });
    const digitsOf = new Map(numbers.map(({ digits }) => [Number(digits), digits]));
    const at = (k: number) => (digitsOf.has(k) ? this.find(name + digitsOf.get(k)) : undefined);
    const columns: number[] = [];
    for (let k = at(0) === undefined ? 1 : 0; at(k) !== undefined; k++) columns.push(at(k)!);
    const whole = this.find(name);
    const spare = columns.filter((j) => !this.declared.includes(header[j]));
    if (whole !== undefined && whole >= this.counters && spare.length > 0 && header[whole] === name)
      throw new InputError(
        `The data have both ${quote(header[whole])} and ${quote(header[spare[0]])} for ${name}. Rename one, or choose its columns (in the command, --column ${name}=NAME,NAME).`,
      );
    if (whole !== undefined && spare.length === 0) return read([this.column(name)!]);
    if (columns.length === 0) return undefined;
    const taken = new Set(columns);
    const stray = numbers.find(({ j }) => !taken.has(j) && !this.declared.includes(header[j]));
    const doubt =
      stray &&
      `The columns of ${name} stop at ${header[columns.at(-1)!]}, yet there is also ${header[stray.j]}. Number them without a gap, or choose them (in the command, --column ${name}=NAME,NAME).`;
    return { ...read(columns), doubt };
  }

  private read(columns: number[], rows: Row[], dims: number[]): Datum {
    const width = columns.length;
    checkValues(rows.length * width);
    const values = new Float64Array(rows.length * width);
    const formats = columns.map((j) => this.table.formatOf(j));
    const answers = columns.map((j) => (isNumber(rows[0].cells[j]) ? undefined : answersIn(this.cells(j))));
    rows.forEach(({ cells }, k) =>
      columns.forEach((j, c) => {
        const value = formats[c].number(cells[j]);
        const answer = value === undefined ? (answers[c] ?? TRUTHS).indexOf(cells[j]?.toLowerCase()) : -1;
        if (answer < 0 && !Number.isFinite(value))
          throw new InputError(
            `${this.place(k, j)}: ${formats[c].complaint(cells[j])}. ${this.remedy(k, j)}`,
          );
        values[k * width + c] = value ?? answer;
      }),
    );
    columns.forEach((j, c) => {
      const name = quote(this.header[j]);
      if (answers[c] && answers[c][0] !== TRUTHS[0])
        this.notices.push(
          `In column ${name}, ${answers[c][1].toUpperCase()} is 1 and ${answers[c][0].toUpperCase()} is 0.`,
        );
      const doubtful = formats[c].assumed && this.table.delimiter !== "," && doubtfulCell(rows, j);
      if (doubtful)
        this.notices.push(
          `In column ${name}, ${quote(doubtful)} was read as a decimal. If it holds a thousands separator, ${DECIMAL_REMEDY}.`,
        );
    });
    const names = columns.map((j) => this.header[j]);
    return {
      dims,
      values,
      columns: names,
      place: (k) => this.place(Math.floor(k / width), columns[k % width]),
      origin: width > 1 ? `columns ${listed(names)}` : `column ${names[0]}`,
    };
  }

  private remedy(k: number, j: number): string {
    const cells = this.cells(j);
    if (this.table.formatOf(j).isUnclear(cells[k])) return `Remove such separators, or ${DECIMAL_REMEDY}.`;
    if (!isReading(cells[k]) && !cells.some(isNumber))
      return "To take text as groups, declare an array of int<lower=1, upper=J>.";
    return "Correct it, or remove the row.";
  }
}
