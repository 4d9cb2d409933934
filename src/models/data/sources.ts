/** This module describes a file of data as arrays that can be asked for by name, whatever its format. */
import { group } from "d3-array";
import { InputError, quote } from "../../entries/input-error.ts";
import { LIMITS, count } from "../limits.ts";

export interface Datum {
  dims: number[];
  /** The values are in row-major order. */
  values: Float64Array;
  /** Where they came from, and where one of them did, in words. */
  origin: string;
  place(k: number): string;
  /** These are the columns or keys that gave it. */
  columns?: string[];
  /** Where the values are codes of groups, these name them in order. */
  labels?: string[];
  /** This says why its last size cannot be taken for a count. */
  doubt?: string;
}

/** This is a column of text, which an array of ints may take as groups. */
export interface Words extends Pick<Datum, "origin" | "place" | "columns"> {
  words: string[];
}

export interface Source {
  names: string[];
  /** `rank` is how many dimensions the declaration has. */
  get(name: string, rank: number): Datum | undefined;
  /** Gives the variable's column if that holds text and no numbers. */
  words(name: string): Words | undefined;
  /** These sentences say what was left out or assumed. Asking for a variable may add to them. */
  notices: string[];
  /** A table has this many rows. */
  rows?: number;
}

/** This is the remedy where a variable's column is in doubt. */
export const choose = (name: string) => `choose its column (in the command, --column ${name}=NAME)`;

/** Drops letter case, spaces and punctuation, so that names match loosely. */
export const loosely = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** Finds the place of a declared name among the keys. A loose match counts only if no other declaration has that key. */
export function finder(keys: string[], declared: string[]): (name: string) => number | undefined {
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
    throw new InputError(
      `The data have ${both}. Rename one${exact.length > 0 ? "" : `, or ${choose(name)}`}.`,
    );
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
