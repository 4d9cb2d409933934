/** This module reads the JSON that pandas writes for a data frame, in any of its orientations, as a table. */
import { InputError } from "../../entries/input-error.ts";
import { numberFormats } from "../../tables/cells.ts";
import type { IsExpected } from "../../tables/layout.ts";
import type { Table } from "../../tables/table.ts";
import { checkValues } from "./sources.ts";

type Fields = Record<string, unknown>;

/** JavaScript sorts keys that are whole numbers, which would reorder the rows. A prefix keeps them as they were written. */
const PREFIX = "\ue000";
export const keepingOrder = (text: string) => text.replace(/([{,]\s*")(\d+"\s*:)/g, `$1${PREFIX}$2`);

export const isFields = (json: unknown): json is Fields =>
  typeof json === "object" && json !== null && !Array.isArray(json);

const cellOf = (item: unknown) =>
  item === null || item === undefined ? "" : typeof item === "object" ? JSON.stringify(item) : String(item);

function tableOf(header: unknown[], records: unknown[][]): Table {
  if (records.length === 0) throw new InputError("The data have no rows. Add some.");
  const rows = records.map((items) => ({ line: 0, cells: items.map(cellOf) }));
  return {
    header: header.map((name) => cellOf(name).replace(PREFIX, "")),
    rows,
    delimiter: ",",
    formatOf: numberFormats(rows, header.length, ","),
    notices: [],
  };
}

/** Gives the keys of all the objects, and each object's values for them. */
function aligned(objects: Fields[]): [keys: string[], values: unknown[][]] {
  const keys = [...new Set(objects.flatMap(Object.keys))];
  checkValues(keys.length * objects.length);
  return [keys, objects.map((each) => keys.map((key) => (Object.hasOwn(each, key) ? each[key] : null)))];
}

/** Says whether JSON may be a frame, and not Stan's object of variables. */
export function isFrame(json: unknown): boolean {
  if (!isFields(json)) return true;
  if (Array.isArray(json.data) && (Array.isArray(json.columns) || isFields(json.schema))) return true;
  return Object.keys(json).length > 0 && Object.values(json).every(isFields);
}

export function frameOf(json: unknown, isExpected: IsExpected): Table {
  const records = isFields(json) && Array.isArray(json.data) ? json.data : json;
  if (Array.isArray(records) && records.every(isFields)) return tableOf(...aligned(records));
  if (isFields(json) && Array.isArray(json.columns) && Array.isArray(records)) {
    const { columns } = json;
    if (records.every((row) => Array.isArray(row) && row.length === columns.length))
      return tableOf(columns, records);
  }
  if (!isFields(records))
    throw new InputError(
      'The JSON data do not name each value. Give one object, as in {"y": [1, 2]}, or a list of rows, as in [{"y": 1}, {"y": 2}].',
    );
  const outer = Object.keys(records);
  const [inner, values] = aligned(Object.values(records) as Fields[]);
  const byIndex = !outer.some(isExpected) && (inner.some(isExpected) || outer[0].startsWith(PREFIX));
  if (byIndex) return tableOf(inner, values);
  return tableOf(
    outer,
    inner.map((_, k) => values.map((column) => column[k])),
  );
}
