/** This module reads R's dump format, in which Stan's data used to be written. Nothing in it is evaluated. */
import { InputError, quote } from "../../entries/input-error.ts";
import { placeIn } from "../error.ts";
import { LIMITS } from "../limits.ts";
import { checkValues } from "./sources.ts";

type Item = number | string | null;

/** This is a vector, with the named arguments of the calls that made it: its attributes, or a list's members. */
interface Value {
  items: Item[];
  scalar?: boolean;
  attributes?: Map<string, Value>;
  members?: Map<string, Value>;
}

const SPACE = /\s+|#.*/y;
const TOKEN =
  /<-|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?L?|[\p{L}.][\p{L}\p{N}._]*|"(?:[^"\\\n]|\\.){0,9999}"|'[^'\n]*'|`[^`\n]*`|[^]/uy;
const CONSTANTS = new Map<string, Item>([
  ["TRUE", 1],
  ["T", 1],
  ["FALSE", 0],
  ["F", 0],
  ["Inf", Infinity],
  ["Infinity", Infinity],
  ...["NaN", "NA", "NA_integer_", "NA_real_", "NA_character_"].map((name): [string, Item] => [name, null]),
]);

const NAME = String.raw`^\s*(?:[\p{L}\p{N}._]+|["'\x60][^"'\x60]+["'\x60])\s*`;
const ASSIGNMENT = new RegExp(`${NAME}(<-|=)`, "u");
/** A title such as N = 20 is an assignment too, but not one of these. */
const OF_R = new RegExp(String.raw`${NAME}(<-|=\s*(c|structure)\()`, "u");

export function isDump(text: string): boolean {
  const lines = text.split("\n", 200).filter((line) => !/^\s*(#|$)/.test(line));
  return ASSIGNMENT.test(lines[0] ?? "") && lines.some((line) => OF_R.test(line));
}

const unquoted = (token: string) =>
  /^["'`]./.test(token) ? token.slice(1, -1).replace(/\\(.)/g, "$1") : token;

class DumpReader {
  private token = "";
  private start = 0;
  private end = 0;
  private values = 0;

  constructor(private readonly text: string) {
    this.next();
  }

  *assignments(): Generator<[string, Value]> {
    while (this.token !== "") {
      if (!/^["'`\p{L}.]/u.test(this.token)) this.fail("a variable's name");
      const name = unquoted(this.next());
      if (!this.takes("<-") && !this.takes("=")) this.fail("<-");
      yield [name, this.value(0)];
      this.takes(";");
    }
  }

  private next(): string {
    const { token, text } = this;
    for (SPACE.lastIndex = this.end; SPACE.test(text);) this.end = SPACE.lastIndex;
    TOKEN.lastIndex = this.start = this.end;
    this.token = TOKEN.exec(text)?.[0] ?? "";
    this.end += this.token.length;
    return token;
  }

  private takes(token: string): boolean {
    return this.token === token && this.next() === token;
  }

  private fail(expected: string): never {
    const found = this.token === "" ? "the file ends" : `there is ${quote(this.token)}`;
    throw new InputError(
      `The R dump, line ${placeIn(this.text, this.start).line}: ${found} where ${expected} should be. Write plain values, as dump() does.`,
    );
  }

  private item(): Item {
    const sign = this.takes("-") ? -1 : 1;
    this.takes("+");
    if (/^["']./.test(this.token)) return unquoted(this.next());
    if (/^\.?\d/.test(this.token)) return sign * Number.parseFloat(this.next());
    if (!CONSTANTS.has(this.token)) this.fail("a value");
    const value = CONSTANTS.get(this.next())!;
    return typeof value === "number" ? sign * value : value;
  }

  private counting(length: number, at: (k: number) => Item): Value {
    checkValues((this.values += length));
    return { items: Array.from({ length }, (_, k) => at(k)) };
  }

  private value(depth: number): Value {
    if (depth > LIMITS.nesting) this.fail("a value that is less deeply nested");
    if (/^(c|structure|list|integer|double|numeric)$/.test(this.token)) return this.call(this.next(), depth);
    const from = this.item();
    if (!this.takes(":")) return { items: [from], scalar: true };
    const to = this.item();
    if (!Number.isInteger(from) || !Number.isInteger(to)) this.fail("the end of a range of whole numbers");
    const span = Number(to) - Number(from);
    return this.counting(Math.abs(span) + 1, (k) => Number(from) + Math.sign(span) * k);
  }

  private call(name: string, depth: number): Value {
    if (!this.takes("(")) this.fail("(");
    const items: Item[] = [];
    const named = new Map<string, Value>();
    let members: Value["members"];
    for (let k = 0; !this.takes(")"); k++) {
      if (k > 0 && !this.takes(",")) this.fail("a comma or )");
      const isKey = /^\s*=/.test(this.text.slice(this.end, this.end + 20));
      const key = isKey ? unquoted(this.next()) : undefined;
      if (isKey) this.next();
      const value = this.takes("NULL") ? { items: [] } : this.value(depth + 1);
      if (key !== undefined && key !== ".Data" && name !== "c") {
        named.set(key.replace(/^\.Dim$/, "dim").replace(/^\.Label$/, "levels"), value);
        continue;
      }
      members = value.members;
      if (name !== "list") for (const item of value.items) items.push(item);
      checkValues(items.length);
    }
    if (name === "list") return { items, members: named };
    if (name === "c" || name === "structure") return { items, attributes: named, members };
    return this.counting(Math.max(0, Math.floor(Number(items[0]) || 0)), () => 0);
  }
}

/** Gives a value as JSON would hold it. R lays an array out with its first index running fastest. */
function nested(name: string, { items, scalar, attributes }: Value): unknown {
  if (scalar) return items[0];
  const dims = attributes?.get("dim")?.items.map(Number) ?? [items.length];
  const sound =
    dims.length > 0 && dims.length <= LIMITS.nesting && dims.every((n) => Number.isInteger(n) && n >= 0);
  if (!sound || dims.reduce((a, b) => a * b, 1) !== items.length)
    throw new InputError(
      `In the R dump, ${name} has ${items.length} values, but the dimensions ${dims.slice(0, 9).join(" × ")}. Make them agree.`,
    );
  const from = (axis: number, at: number, stride: number): unknown =>
    axis === dims.length
      ? items[at]
      : Array.from({ length: dims[axis] }, (_, k) => from(axis + 1, at + k * stride, stride * dims[axis]));
  return items.length === 0 ? [] : from(0, 0, 1);
}

/** A list or a data frame gives its members. A factor gives R's own codes. */
export function readDump(text: string): Record<string, unknown> {
  const variables = new Map<string, unknown>();
  for (const [outer, whole] of new DumpReader(text).assignments()) {
    for (const [name, value] of whole.members ?? [[outer, whole]]) {
      if (variables.has(name)) throw new InputError(`The R dump sets ${name} twice. Remove one.`);
      variables.set(name, nested(name, value));
    }
  }
  return Object.fromEntries(variables);
}
