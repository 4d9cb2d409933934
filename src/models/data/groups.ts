/** This module codes columns of text as numbers: answers as 0 and 1, and groups in sorted order, as R does. */
import { group } from "d3-array";
import { InputError, quote } from "../../entries/input-error.ts";
import { isMissing } from "../../tables/cells.ts";
import { count } from "../limits.ts";
import type { Datum, Words } from "./sources.ts";

const ANSWERS = [
  ["false", "true"],
  ["no", "yes"],
  ["n", "y"],
  ["f", "t"],
];
/** A notice gives this many codes. */
const MAX_LISTED = 8;

/** Gives the words for 0 and 1, if a column holds only such answers. */
export const answersIn = (words: string[]) =>
  ANSWERS.find((pair) => words.every((word) => pair.includes(word.toLowerCase()) || isMissing(word)));

/** Gives the first code that an int with these bounds should have, or undefined if it does not take groups. */
export function codingOf({ words }: Words, lower?: number, upper?: number): number | undefined {
  if (lower === 1) return 1;
  if (answersIn(words)) return undefined;
  if (lower === 0 && upper === 1)
    return new Set(words.filter((word) => !isMissing(word))).size === 2 ? 0 : undefined;
  return lower === undefined ? 1 : undefined;
}

/** The order does not depend on the reader's language, so a link means the same everywhere. */
export function levelsOf(columns: Words[]): string[] {
  const { compare } = new Intl.Collator("en");
  for (const { words, place } of columns) {
    // "None" may well be a treatment.
    const k = words.findIndex((word) => isMissing(word) && !/^none$/i.test(word));
    if (k >= 0)
      throw new InputError(
        `${place(k)}: the group is missing${words[k] && ` (${quote(words[k])})`}. Name it otherwise, or remove the row.`,
      );
  }
  return [...new Set(columns.flatMap(({ words }) => words))].sort(
    (a, b) => compare(a, b) || (a < b ? -1 : 1),
  );
}

export function coded(
  name: string,
  column: Words,
  labels: string[],
  first: number,
  notices: string[],
): Datum {
  const { words, origin, place, columns } = column;
  const codes = new Map(labels.map((label, k) => [label, k + first]));
  const pairs = labels.slice(0, MAX_LISTED).map((label, k) => `${k + first} = ${quote(label)}`);
  const more = labels.length > MAX_LISTED ? `, and so on to ${count(labels.length)}` : "";
  notices.push(`${name} codes its groups in sorted order: ${pairs.join(", ")}${more}.`);
  const twins = [...group(labels, (label) => label.toLowerCase().replace(/\s/g, "")).values()].find(
    ({ length }) => length > 1,
  );
  if (twins)
    notices.push(
      `${quote(twins[0])} and ${quote(twins[1])} were taken for two groups. Spell them alike if they are one.`,
    );
  const values = Float64Array.from(words, (word) => codes.get(word)!);
  return { dims: [words.length], values, origin, place, columns, labels };
}
