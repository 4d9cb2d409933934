/** This module tells the formats of data apart by their text, and opens each. */
import { greatest } from "d3-array";
import { InputError, messageOf, quote } from "../../entries/input-error.ts";
import { listed } from "../../numerics/format.ts";
import type { IsExpected } from "../../tables/layout.ts";
import { sheetsIn, type Sheet } from "../../tables/sheets.ts";
import { readTable, type Table } from "../../tables/table.ts";
import { LIMITS, count } from "../limits.ts";
import { splitChoices, type Choices } from "./choices.ts";
import { frameOf, isFields, isFrame, keepingOrder } from "./frames.ts";
import { objectSource } from "./object-source.ts";
import { isDump, readDump } from "./r-dump.ts";
import { loosely, type Source } from "./sources.ts";
import { TableSource } from "./table-source.ts";

export type Contents =
  { table: Table; variables?: undefined } | { table?: undefined; variables: Record<string, unknown> };

function parsed(text: string): unknown {
  // Stan and Python write these bare, though JSON has no such numbers.
  const json = text.replace(/([[,:]\s*)(NaN|[+-]?Inf(?:inity)?)(?=\s*[,\]}])/g, '$1"$2"');
  // JSON Lines has an object on each line.
  const lines = /^\{.*\}[ \t]*\n\s*\{/.test(json)
    ? json.split("\n").filter((line) => line.trim())
    : undefined;
  try {
    return JSON.parse(lines ? `[${lines.join(",\n")}]` : json);
  } catch (error) {
    throw new InputError(`The data are not valid JSON: ${messageOf(error)}. Correct that place.`);
  }
}

function delimited(name: string, text: string, isExpected: IsExpected, { decimal }: Choices): Table {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  if (lines > LIMITS.rows + 100)
    throw new InputError(
      `The data have ${count(lines)} lines, and the limit is ${count(LIMITS.rows)} rows. Keep fewer.`,
    );
  return readTable(name, text, isExpected, decimal);
}

/** Takes the sheet that was chosen, or else the one that has most of the columns wanted. */
function sheetOf(sheets: Sheet[], isExpected: IsExpected, choices: Choices): Table {
  const names = (some: Sheet[]) => listed(some.map(({ name }) => quote(name)));
  const open = ({ name, text }: Sheet) => delimited(`The sheet ${quote(name)}`, text, isExpected, choices);
  const meritOf = ({ text }: Sheet) =>
    new Set(
      text
        .split("\n", 50)
        .flatMap((line) => line.split(",").filter((cell) => cell.length > 0 && isExpected(cell)))
        .map(loosely),
    ).size;
  const merits = new Map(sheets.map((sheet) => [sheet, meritOf(sheet)]));
  const best = greatest(sheets, (sheet) => merits.get(sheet)!)!;
  const rivals = sheets.filter((sheet) => merits.get(sheet) === merits.get(best));
  const sheet = choices.sheet === undefined ? best : sheets.find(({ name }) => name === choices.sheet);
  if (!sheet)
    throw new InputError(`The workbook has no sheet ${quote(choices.sheet!)}. It has: ${names(sheets)}.`);
  if (choices.sheet === undefined && rivals.length > 1)
    throw new InputError(
      `The sheets ${names(rivals)} suit the model equally. Choose one (in the command, --sheet NAME).`,
    );
  const table = open(sheet);
  const others = sheets.filter((each) => each !== sheet);
  if (others.length > 0)
    table.notices.unshift(`The sheet ${quote(sheet.name)} was read, and not ${names(others)}.`);
  return table;
}

/** `declared` are the variables that are wanted. */
export function contentsOf(body: string, declared: string[], choices: Choices): Contents {
  const chosen = [...choices.columns.values()].flat().flatMap((name) => [name, ...name.split(",")]);
  const wanted = new Set([...declared, ...chosen].map(loosely));
  const isExpected = (cell: string) => cell !== "" && wanted.has(loosely(cell)) && /[\p{L}]/u.test(cell);
  const sheets = sheetsIn(body);
  if (sheets.length > 0) return { table: sheetOf(sheets, isExpected, choices) };
  const start = body.trimStart();
  if (/^(\{|\[\s*[[{]|\[[-\d\s,.]*\]\s*$)/.test(start)) {
    const json = parsed(start);
    // A tuple is an object too.
    const hasTuples = declared.some((name) => name.includes("."));
    if (isFields(json) && (hasTuples || !isFrame(json))) return { variables: json };
    return { table: frameOf(parsed(keepingOrder(start)), isExpected) };
  }
  if (isDump(start)) return { variables: readDump(body) };
  return { table: delimited("The data file", body, isExpected, choices) };
}

export function sourceOf(text: string, declared: string[], expectsNaN = false): Source {
  const { choices, body } = splitChoices(text);
  if (body.trim() === "") return objectSource({}, declared, choices);
  if (declared.length === 0) {
    const notices = ["The program declares no data, so those given were not read."];
    return { ...objectSource({}, declared, choices), notices };
  }
  const { table, variables } = contentsOf(body, declared, choices);
  const source = table
    ? new TableSource(table, declared, choices)
    : objectSource(variables, declared, choices, expectsNaN);
  for (const name of choices.columns.keys())
    if (!declared.includes(name))
      source.notices.push(`A column was chosen for ${name}, which the program does not declare.`);
  return source;
}
