/** This module turns an .xlsx workbook into text, with each cell's stored value and a line for each row. */
import { strFromU8, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { InputError, messageOf } from "../entries/input-error.ts";
import { joinSheets } from "./sheets.ts";
import { checkFileSize, decoded, isZip } from "./text.ts";

/** The XML may be this many times as long as the longest text. */
const MARKUP = 4;
const MAX_ROWS = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;
const DAY_MS = 86_400_000;

type Attributes = Record<string, string>;

/** Hears of each element as it closes, by its name without a prefix, with the text that it holds directly. */
function eachElement(
  xml: Uint8Array | undefined,
  hear: (name: string, attributes: Attributes, text: string, parent: string) => void,
): void {
  if (!xml) return;
  const parser = new SaxesParser();
  const open = [{ name: "", text: "" }];
  parser.on("opentag", ({ name }) => open.push({ name: name.slice(name.indexOf(":") + 1), text: "" }));
  parser.on("text", (text) => (open.at(-1)!.text += text));
  parser.on("cdata", (text) => (open.at(-1)!.text += text));
  parser.on("closetag", ({ attributes }) => {
    const { name, text } = open.pop()!;
    hear(name, attributes, text, open.at(-1)!.name);
  });
  parser.write(strFromU8(xml)).close();
}

function sharedStrings(xml: Uint8Array | undefined): string[] {
  const strings: string[] = [];
  let pending = "";
  eachElement(xml, (name, _, text, parent) => {
    if (name === "t" && parent !== "rPh") pending += text;
    if (name !== "si") return;
    strings.push(pending);
    pending = "";
  });
  return strings;
}

/** Says of each style whether it shows a number as a date or a time. */
function dateStyles(xml: Uint8Array | undefined): boolean[] {
  const dates = new Set([14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47]);
  const styles: boolean[] = [];
  eachElement(xml, (name, { numFmtId, formatCode = "" }, _, parent) => {
    const letters = formatCode.replace(/"[^"]*"|\[[^[\]]*\]|[\\_*].|General/gi, "");
    if (name === "numFmt" && parent === "numFmts" && /[ymdhs]/i.test(letters)) dates.add(Number(numFmtId));
    if (name === "xf" && parent === "cellXfs") styles.push(dates.has(Number(numFmtId)));
  });
  return styles;
}

interface Book {
  strings: string[];
  dates: boolean[];
  /** This is the time of day number 0. */
  epoch: number;
}

function cellText({ strings, dates, epoch }: Book, { t = "n", s = "0" }: Attributes, value: string): string {
  if (t === "s") return strings[Number(value)] ?? "";
  if (t === "b") return value === "1" ? "TRUE" : "FALSE";
  if (t !== "n" || value === "") return value;
  const date = new Date(epoch + Math.round(Number(value) * DAY_MS));
  if (!dates[Number(s)] || Number.isNaN(date.getTime())) return String(Number(value));
  // A date is no number, and must not be taken for one.
  const stamp = date.toISOString().slice(0, 19);
  return Number(value) < 1 ? stamp.slice(11) : stamp.replace("T00:00:00", "");
}

function sheetText(file: string, xml: Uint8Array | undefined, book: Book, largest: number): string {
  const rows: string[][] = [];
  let cells: string[] = [];
  let value = "";
  let formula = false;
  let width = 0;
  let length = 0;
  eachElement(xml, (name, attributes, text, parent) => {
    if (name === "v" || (name === "t" && parent !== "rPh")) value += text;
    else if (name === "f") formula = true;
    else if (name === "c") {
      const letters = /^[A-Z]{1,3}/.exec(attributes.r ?? "")?.[0];
      const column = letters
        ? [...letters].reduce((n, c) => 26 * n + c.charCodeAt(0) - 64, 0) - 1
        : cells.length;
      const uncomputed = formula && value === "" && attributes.t !== "str";
      const cell = uncomputed ? "#UNCOMPUTED!" : cellText(book, attributes, value).replace(/\s+/g, " ");
      if (cell !== "" || !letters) cells[Math.min(column, MAX_COLUMNS)] = cell;
      value = "";
      formula = false;
      checkFileSize(file, (length += cell.length), largest);
    } else if (name === "row") {
      const line = Math.min(Number(attributes.r) || rows.length + 1, MAX_ROWS);
      if (cells.length > 0) rows[Math.max(line - 1, rows.length)] = cells;
      width = Math.max(width, cells.length);
      checkFileSize(file, length + width * rows.length, largest);
      cells = [];
    }
  });
  const quoted = (cell = "") => (/[",;|]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lineOf = (row: string[]) => Array.from({ length: width }, (_, j) => quoted(row[j])).join(",");
  return Array.from(rows, (row) => (row ? lineOf(row) : "")).join("\n");
}

function workbookText(name: string, bytes: Uint8Array, largest: number): string {
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter(part) {
      if (!/^xl\/(_rels\/|worksheets\/)?[^/]+\.(xml|rels)$/.test(part.name)) return false;
      checkFileSize(`${name}, once unpacked,`, (unpacked += part.originalSize), MARKUP * largest);
      return true;
    },
  });
  if (!parts["xl/workbook.xml"])
    throw new InputError(`${name} is an archive, but no .xlsx workbook. Save it as .xlsx or as CSV.`);
  const paths = new Map<string, string>();
  eachElement(parts["xl/_rels/workbook.xml.rels"], (_, { Id, Target = "" }) =>
    paths.set(Id, Target.startsWith("/") ? Target.slice(1) : `xl/${Target}`),
  );
  const book: Book = {
    strings: sharedStrings(parts["xl/sharedStrings.xml"]),
    dates: dateStyles(parts["xl/styles.xml"]),
    epoch: Date.UTC(1899, 11, 30),
  };
  const listed: Attributes[] = [];
  eachElement(parts["xl/workbook.xml"], (element, attributes) => {
    if (element === "sheet") listed.push(attributes);
    if (/^(1|true)$/.test(attributes.date1904)) book.epoch = Date.UTC(1904, 0, 1);
  });
  let length = 0;
  const sheets = listed.flatMap((attributes) => {
    const id = Object.keys(attributes).find((key) => key.endsWith(":id")) ?? "";
    const text = sheetText(name, parts[paths.get(attributes[id]) ?? ""], book, largest);
    checkFileSize(name, (length += text.length), largest);
    return text === "" ? [] : [{ name: attributes.name ?? "", text }];
  });
  if (sheets.length === 0) throw new InputError(`${name} has only empty sheets. Choose another file.`);
  return joinSheets(sheets);
}

/** Gives the text of a file, which may be a workbook. */
export function dataText(name: string, bytes: Uint8Array, largest: number): string {
  if (!isZip(bytes)) return decoded(name, bytes, largest);
  checkFileSize(name, bytes.length, largest);
  try {
    return workbookText(name, bytes, largest);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${name} is a damaged workbook (${messageOf(error)}). Save it again, or as CSV.`);
  }
}
