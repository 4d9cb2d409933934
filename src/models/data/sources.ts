/** This module reads Stan's JSON and delimited tables, as arrays that can be asked for by name. */
import { group } from "d3-array";
import { InputError, messageOf, quote } from "../../entries/input-error.ts";
import { LIMITS, count } from "../limits.ts";
import { readTable } from "../../tables/table.ts";

export interface Datum {
  dims: number[];
  /** The values are in row-major order. */
  values: Float64Array;
  /** Where they came from, and where one of them did, in words. */
  origin: string;
  place(k: number): string;
}

export interface Source {
  names: string[];
  /** `rank` is how many dimensions the declaration has. */
  get(name: string, rank: number): Datum | undefined;
}

/** Drops letter case, spaces and punctuation, so that names match loosely. */
const loosely = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** Finds the place of a declared name among the keys. A loose match counts only if no other declaration has that key. */
function finder(keys: string[], declared: string[]): (name: string) => number | undefined {
  const alike = group(keys.keys(), (j) => loosely(keys[j]));
  return (name) => {
    const places = alike.get(loosely(name)) ?? [];
    const exact = places.filter((j) => keys[j] === name);
    const [first, second] = exact.length > 0 ? exact : places.filter((j) => !declared.includes(keys[j]));
    if (second === undefined) return first;
    const both =
      exact.length > 0
        ? `two columns called ${quote(name)}`
        : `both ${quote(keys[first])} and ${quote(keys[second])} for ${name}`;
    throw new InputError(`The data have ${both}. Rename one.`);
  };
}

export function checkValues(values: number): void {
  if (values > LIMITS.values)
    throw new InputError(
      `The data hold more than the limit of ${count(LIMITS.values)} values. Keep fewer rows or columns.`,
    );
}

export const indexOf = (k: number, dims: number[]) =>
  dims.map((size, axis) => Math.floor(k / dims.slice(axis + 1).reduce((a, b) => a * b, 1)) % size);

/** A leaf of an array of tuples has empty brackets in its name, which take the first indices. */
export function elementName(name: string, index: number[]): string {
  const rest = index.map((i) => i + 1);
  const stem = name.replace(/\[,*\]/g, (brackets) => `[${rest.splice(0, brackets.length - 1)}]`);
  return rest.length === 0 ? stem : `${stem}[${rest}]`;
}

/** Stan writes a tuple as an object with the keys "1", "2" and so on. This picks one from each tuple of an array. */
function slotIn(json: unknown, key: string, name: string): unknown {
  if (Array.isArray(json)) return json.map((item) => slotIn(item, key, name));
  if (typeof json === "object" && json !== null && key in json) return (json as Record<string, unknown>)[key];
  throw new InputError(
    `The data have no ${name}. Write a tuple as an object, as in {"1": 0.5, "2": [1, 2]}.`,
  );
}

function arrayIn(key: string, json: unknown): Datum {
  const dims: number[] = [];
  for (let level = json; Array.isArray(level) && dims.length < LIMITS.nesting; level = level[0])
    dims.push(level.length);
  const place = (k: number) => `In the data, ${elementName(key, indexOf(k, dims))}`;
  const values: number[] = [];
  const visit = (item: unknown, depth: number): void => {
    if (depth < dims.length) {
      if (!Array.isArray(item) || item.length !== dims[depth])
        throw new InputError(
          `In the data, the rows of ${key} differ in length, near ${elementName(key, indexOf(values.length, dims))}. Make them equal.`,
        );
      return item.forEach((inner) => visit(inner, depth + 1));
    }
    const infinite = typeof item === "string" && /^[+-]?inf(inity)?$/i.test(item);
    if (typeof item !== "number" && typeof item !== "boolean" && !infinite) {
      const cause =
        item === null || /^nan?$/i.test(String(item))
          ? "missing"
          : `${quote(typeof item === "string" ? item : JSON.stringify(item))}, not a number`;
      throw new InputError(`${place(values.length)} is ${cause}. Correct it, or remove that observation.`);
    }
    values.push(infinite ? (item[0] === "-" ? -Infinity : Infinity) : Number(item));
  };
  visit(json, 0);
  return { dims, values: Float64Array.from(values), origin: key, place };
}

function jsonSource(text: string, declared: string[]): Source {
  let json: Record<string, unknown>;
  try {
    // Stan and Python write these bare, though JSON has no such numbers.
    json = JSON.parse(text.replace(/([[,:]\s*)(NaN|[+-]?Inf(?:inity)?)(?=\s*[,\]}])/g, '$1"$2"'));
  } catch (error) {
    throw new InputError(`The data are not valid JSON: ${messageOf(error)}. Correct that place.`);
  }
  const names = Object.keys(json);
  const placeOf = finder(names, declared);
  return {
    names,
    get(name) {
      const [root, ...path] = name.replace(/\[,*\]/g, "").split(".");
      const j = placeOf(root);
      if (j === undefined) return undefined;
      const item = path.reduce((whole, key) => slotIn(whole, key, name), json[names[j]]);
      return arrayIn(names[j] + name.slice(root.length), item);
    },
  };
}

const TRUTHS = new Map([
  ["true", 1],
  ["false", 0],
]);

function tableSource(text: string, declared: string[]): Source {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  if (lines > LIMITS.rows + 100)
    throw new InputError(
      `The data have ${count(lines)} lines, and the limit is ${count(LIMITS.rows)} rows. Keep fewer.`,
    );
  const wanted = new Set(declared.map(loosely));
  const { header, rows, number, complaint } = readTable("The data file", text, (cell) =>
    wanted.has(loosely(cell)),
  );

  const columnOf = finder(header, declared);
  /** X1, X.2, X[3] and so on are the columns of a matrix X. */
  function numbered(name: string): number[] {
    const columns: number[] = [];
    for (let j; (j = columnOf(`${name}${columns.length + 1}`)) !== undefined;) columns.push(j);
    return columns.length > 0 && columnOf(`${name}0`) !== undefined
      ? [columnOf(`${name}0`)!, ...columns]
      : columns;
  }

  function read(columns: number[], length: number, dims: number[]): Datum {
    const placeOf = (k: number) =>
      [rows[Math.floor(k / columns.length)], columns[k % columns.length]] as const;
    const place = (k: number) => {
      const [{ line }, j] = placeOf(k);
      return `In the data, row ${Math.floor(k / columns.length) + 1} (line ${line}), column ${quote(header[j])}`;
    };
    checkValues(length * columns.length);
    const values = new Float64Array(length * columns.length);
    for (let k = 0; k < values.length; k++) {
      const [{ cells }, j] = placeOf(k);
      values[k] = number(cells[j] ?? "") ?? TRUTHS.get(cells[j]?.toLowerCase()) ?? NaN;
      if (!Number.isFinite(values[k]))
        throw new InputError(`${place(k)}: ${complaint(cells[j])}. Correct it, or remove the row.`);
    }
    const first = header[columns[0]];
    const last = header[columns.at(-1)!];
    return {
      dims,
      values,
      place,
      origin: columns.length > 1 ? `columns ${first} to ${last}` : `column ${first}`,
    };
  }

  return {
    names: header.filter(Boolean),
    get(name, rank) {
      const j = columnOf(name);
      if (rank > 1) {
        const columns = j === undefined ? numbered(name) : [j];
        return columns.length > 0 ? read(columns, rows.length, [rows.length, columns.length]) : undefined;
      }
      if (j === undefined) return undefined;
      if (rank === 1) return read([j], rows.length, [rows.length]);
      // One number may be given once, or on every row.
      const single = rows.every(({ cells }) => !cells[j] || cells[j] === rows[0].cells[j]);
      return single
        ? read([j], 1, [])
        : header[j] === name
          ? read([j], rows.length, [rows.length])
          : undefined;
    },
  };
}

export function sourceOf(text: string, declared: string[]): Source {
  const start = text.trimStart();
  if (start === "" || declared.length === 0) return { names: [], get: () => undefined };
  if (start[0] === "{") return jsonSource(start, declared);
  if (/^\[\s*[[{]/.test(start))
    throw new InputError(
      'JSON data must be one object, as in {"y": [1, 2]}, not a list of rows. Or save the rows as CSV.',
    );
  if (/^"?[\w.]+"?\s*<-/.test(start))
    throw new InputError("Data in R's dump format are not supported. Save them as JSON or CSV.");
  return tableSource(text, declared);
}
