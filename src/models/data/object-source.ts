/** This module finds variables among the keys of Stan's JSON, or of an R dump. */
import { InputError, quote } from "../../entries/input-error.ts";
import { isNumber, isReading } from "../../tables/cells.ts";
import { LIMITS } from "../limits.ts";
import type { Choices } from "./choices.ts";
import { elementName, finder, indexOf, type Datum, type Source } from "./sources.ts";

/** Stan writes a tuple as an object with the keys "1", "2" and so on. This picks one from each tuple of an array. */
function slotIn(json: unknown, key: string, name: string): unknown {
  if (Array.isArray(json)) return json.map((item) => slotIn(item, key, name));
  if (typeof json === "object" && json !== null && key in json) return (json as Record<string, unknown>)[key];
  throw new InputError(
    `The data have no ${name}. Write a tuple as an object, as in {"1": 0.5, "2": [1, 2]}.`,
  );
}

function arrayIn(key: string, json: unknown, expectsNaN: boolean): Datum {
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
    if (expectsNaN && /^nan$/i.test(String(item))) return void values.push(NaN);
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

export function objectSource(
  json: Record<string, unknown>,
  declared: string[],
  choices: Choices,
  expectsNaN = false,
): Source {
  const names = Object.keys(json);
  const placeOf = finder(names, declared);
  function keyOf(name: string): string | undefined {
    const chosen = choices.columns.get(name)?.join(",");
    const j = placeOf(chosen ?? name);
    if (chosen === undefined) return j === undefined ? undefined : names[j];
    if (names.includes(chosen)) return chosen;
    throw new InputError(`The data have no ${quote(chosen)}, which was chosen for ${name}. Choose another.`);
  }
  return {
    names,
    notices: [],
    get(name) {
      const [root, ...path] = name.replace(/\[,*\]/g, "").split(".");
      const key = keyOf(root);
      if (key === undefined) return undefined;
      const item = path.reduce((whole, slot) => slotIn(whole, slot, name), json[key]);
      return { ...arrayIn(key + name.slice(root.length), item, expectsNaN), columns: [key] };
    },
    words(name) {
      const key = keyOf(name);
      const items = key === undefined ? undefined : json[key];
      if (!Array.isArray(items)) return undefined;
      const words = items.map((item) => item ?? "");
      if (words.some((word) => typeof word !== "string" || isNumber(word)) || words.every(isReading))
        return undefined;
      return { words, origin: key!, columns: [key!], place: (k) => `In the data, ${key}[${k + 1}]` };
    },
  };
}
