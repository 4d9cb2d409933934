/** This module shows how data would be read, even where the program then refuses them, so that the user can say otherwise. */
import { InputError } from "../../entries/input-error.ts";
import { sheetsIn } from "../../tables/sheets.ts";
import { doubtfulCell } from "../../tables/cells.ts";
import { declarationsOf } from "../syntax/ast.ts";
import { readStan } from "../syntax/stan.ts";
import { rankOf } from "./bind.ts";
import { splitChoices } from "./choices.ts";
import { contentsOf } from "./formats.ts";
import { objectSource } from "./object-source.ts";
import { TableSource } from "./table-source.ts";

export interface PreviewVariable {
  name: string;
  /** It may take several columns of a table. */
  matrix: boolean;
  /** It is one number. */
  single: boolean;
  /** These are the columns or keys that it now takes. */
  columns: string[];
}

export interface Preview {
  sheets: string[];
  variables: PreviewVariable[];
  /** These are a table's columns, or the keys of other data. */
  names: string[];
  /** These are a table's first rows and its last, each with its number, and with a cell for each of `names`. */
  rows: { number: number; cells: string[] }[];
  /** Some cell depends on which decimal mark is meant. */
  unclear: boolean;
  notices: string[];
}

const FIRST_ROWS = 4;

/** Gives nothing where `work` refuses its input. The compiler says why. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Gives the variables of a program's data block, or nothing while the program cannot be read. */
export const dataVariablesOf = (source: string) =>
  attempt(() =>
    declarationsOf(readStan(source).program.data).map((s) => ({ name: s.name, rank: rankOf(s) })),
  );

export function previewOf(declared: { name: string; rank: number }[], text: string): Preview | undefined {
  const { choices, body = "" } = attempt(() => splitChoices(text)) ?? {};
  if (!choices || body.trim() === "") return undefined;
  const wanted = declared.map(({ name }) => name);
  const sheets = sheetsIn(body).map(({ name }) => name);
  const contents = attempt(() => contentsOf(body, wanted, choices));
  if (!contents) return { sheets, variables: [], names: [], rows: [], unclear: false, notices: [] };
  const { table } = contents;
  const tabular = table && new TableSource(table, wanted, choices);
  const source = tabular ?? objectSource(contents.variables!, wanted, choices);
  const variables = declared.map(({ name, rank }) => ({
    name,
    single: rank === 0,
    matrix: rank > 1 && table !== undefined,
    columns:
      attempt(() => source.get(name, rank)?.columns ?? []) ??
      attempt(() => (rank > 1 ? undefined : tabular?.columnOf(name))) ??
      choices.columns.get(name) ??
      [],
  }));
  const { names } = source;
  if (!table) return { sheets, variables, names, rows: [], unclear: false, notices: [] };
  const { places } = tabular!;
  const shown = [...table.rows.slice(0, FIRST_ROWS).keys()];
  if (table.rows.length > FIRST_ROWS) shown.push(table.rows.length - 1);
  const isUnclear = (j: number) => {
    const format = table.formatOf(j);
    if (format.assumed && table.delimiter !== "," && doubtfulCell(table.rows, j)) return true;
    return table.rows.some(({ cells }) => format.isUnclear(cells[j]));
  };
  const used = new Set(variables.flatMap(({ columns }) => columns));
  return {
    sheets,
    variables,
    names,
    rows: shown.map((k) => ({ number: k + 1, cells: places.map((j) => table.rows[k].cells[j] ?? "") })),
    unclear: places.some((j, k) => used.has(names[k]) && isUnclear(j)),
    notices: table.notices,
  };
}
