/** Matches a program's data block with a data file. */
import { greatest, max } from "d3-array";
import { InputError } from "../../entries/input-error.ts";
import { TYPES, type Bounds } from "../constraints.ts";
import { ModelError, suggestion, type Span } from "../error.ts";
import { count } from "../limits.ts";
import { sizesOf, type Declaration, type Expression } from "../syntax/ast.ts";
import { RANKS, typeName, type Shape } from "../value.ts";
import { sourceOf } from "./formats.ts";
import { coded, codingOf, levelsOf } from "./groups.ts";
import { checkValues, choose, type Datum, type Source } from "./sources.ts";

export const rankOf = ({ outer, type }: Declaration) => outer.length + RANKS[TYPES[type].base];

/** Gives c, where a size is `name` + c. */
function offsetFrom(name: string, size: Expression): number | undefined {
  if (size.kind === "variable") return size.name === name ? 0 : undefined;
  if (size.kind !== "binary" || !/^[+-]$/.test(size.op)) return undefined;
  const [a, b] = size.args;
  return offsetFrom(name, a) === 0 && b.kind === "number" ? Number(`${size.op}${b.value}`) : undefined;
}

const literal = (bound?: Expression) => (bound?.kind === "number" ? bound.value : undefined);

/** Gives the name of the count that bounds an index, as J does in `int<lower=1, upper=J>`. */
const countOf = ({ bounds: { upper } }: Declaration) => (upper?.kind === "variable" ? upper.name : undefined);

/** This says how a data file was read, beyond each variable's origin. */
export interface Reading {
  /** A table has this many rows. */
  rows?: number;
  /** These columns or keys went to no variable. */
  unused: string[];
  notices: string[];
  /** A count of groups, such as J, has their labels. */
  labels: Map<string, string[]>;
}

export class Binder {
  private readonly source: Source;
  private readonly found = new Map<Declaration, Datum | undefined>();
  private readonly labels = new Map<string, string[]>();
  private values = 0;

  constructor(
    private readonly declarations: Declaration[],
    text: string,
    expectsNaN = false,
  ) {
    const names = declarations.map(({ name }) => name);
    this.source = this.blaming(declarations[0], () => sourceOf(text, names, expectsNaN));
  }

  /** Gives the values for a declaration, tested against its type, sizes and bounds. */
  bind(s: Declaration, shape: Shape, bounds: Bounds): Datum {
    const datum = this.given(s) ?? this.inferred(s) ?? this.missing(s);
    return this.blaming(s, () => {
      const { values, dims, origin, place } = datum;
      const expected = shape.dims.map(({ max }) => max);
      // R drops dimensions of length 1, and an empty array has no inner sizes.
      const essential = (sizes: number[]) =>
        String(sizes.includes(0) ? [0] : sizes.filter((size) => size !== 1));
      if (essential(dims) !== essential(expected)) {
        const has = dims.length === 0 ? "one value" : `${dims.map(count).join(" × ")} values`;
        throw new InputError(
          `${s.name} is declared ${typeName(shape)}, but the data have ${has} for it (${origin}). Make them agree.`,
        );
      }
      checkValues((this.values += values.length));
      const lower = bounds.lower?.known ?? [-Infinity];
      const upper = bounds.upper?.known ?? [Infinity];
      values.forEach((x, k) => {
        const low = lower[k % lower.length];
        const high = upper[k % upper.length];
        const whole = shape.base !== "int" || (x | 0) === x;
        if (whole && (!bounds.lower || x >= low) && (!bounds.upper || x <= high)) return;
        const rule = !whole ? "an int" : bounds.lower && !(x >= low) ? `at least ${low}` : `at most ${high}`;
        throw new InputError(
          `${place(k)}: ${s.name} must be ${rule}, not ${x}. Correct the value or the declaration.`,
        );
      });
      return datum;
    });
  }

  /** Call this once every declaration is bound. */
  reading(): Reading {
    const { names, rows, notices } = this.source;
    const used = new Set([...this.found.values()].flatMap((datum) => datum?.columns ?? []));
    const unused = names.filter((name) => !used.has(name));
    return { rows, unused, notices: [...new Set(notices)], labels: this.labels };
  }

  /** An array of ints takes a column of text as groups. Indices under one count, as of two teams, share their codes. */
  private grouped(s: Declaration): Datum | undefined {
    const isIndex = (each: Declaration) => each.type === "int" && rankOf(each) === 1;
    const words = isIndex(s) ? this.source.words(s.name) : undefined;
    const first =
      words && codingOf(words, s.bounds.lower && (literal(s.bounds.lower) ?? NaN), literal(s.bounds.upper));
    if (!words || first === undefined) return undefined;
    const bound = countOf(s);
    const kin = this.declarations.filter(
      (each) => each === s || (bound && isIndex(each) && countOf(each) === bound),
    );
    const levels = levelsOf(kin.flatMap(({ name }) => this.source.words(name) ?? []));
    if (bound) this.labels.set(bound, levels);
    return coded(s.name, words, levels, first, this.source.notices);
  }

  private given(s: Declaration): Datum | undefined {
    if (!this.found.has(s))
      this.found.set(
        s,
        this.blaming(s, () => this.grouped(s) ?? this.source.get(s.name, rankOf(s))),
      );
    return this.found.get(s);
  }

  /** A count that is not given is the length of something that it sizes, or the largest index that it bounds. */
  private inferred(s: Declaration): Datum | undefined {
    if (s.type !== "int" || rankOf(s) > 0) return undefined;
    const datum = (value: number, origin: string) => ({
      dims: [],
      values: Float64Array.of(value),
      origin,
      place: () => `From ${origin}`,
    });
    for (const other of this.declarations) {
      for (const [axis, size] of sizesOf(other).entries()) {
        const offset = offsetFrom(s.name, size);
        const { dims, doubt } = (offset !== undefined && this.given(other)) || {};
        if (doubt && axis > 0) throw new ModelError(doubt, { from: other.from, to: other.to }, "data");
        if (dims) return datum((dims[axis] ?? 1) - offset!, `the size of ${other.name}`);
      }
    }
    const indices: { name: string; largest: number }[] = [];
    for (const other of this.declarations) {
      const { upper } = other.bounds;
      const values =
        other.type === "int" &&
        upper &&
        offsetFrom(s.name, upper) === 0 &&
        other.bounds.lower?.kind === "number" &&
        other.bounds.lower.value === 1 &&
        this.given(other)?.values;
      if (!values) continue;
      const groups = this.labels.get(s.name)?.length;
      if (groups) return datum(groups, `the groups of ${other.name}`);
      indices.push({ name: other.name, largest: max(values) ?? 0 });
    }
    const top = greatest(indices, ({ largest }) => largest);
    return top && datum(top.largest, `the largest of ${top.name}`);
  }

  private missing(s: Declaration): never {
    // It is of more use to name the column whose length would have given a count.
    const sized = this.declarations.find((other) =>
      sizesOf(other).some((size) => offsetFrom(s.name, size) !== undefined),
    );
    const lacking = sized ?? s;
    const { names } = this.source;
    const listed = `${names.slice(0, 12).join(", ")}${names.length > 12 ? ", …" : ""}`;
    const hint =
      rankOf(lacking) > 1
        ? ` In a table, its columns are ${lacking.name}1, ${lacking.name}2 and so on.`
        : suggestion(lacking.name, names);
    const reason =
      names.length === 0
        ? `The model needs ${lacking.name}, and there are no data. Give a table or a JSON file.`
        : `The data have no ${lacking.name}.${hint} They have: ${listed}. Rename one, or ${choose(lacking.name)}.`;
    throw new ModelError(reason, { from: lacking.from, to: lacking.to }, "data");
  }

  /** A fault in the data is shown at the declaration that met it. */
  private blaming<T>({ from, to }: Span = { from: 0, to: 0 }, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError && !(error instanceof ModelError)
        ? new ModelError(error.message, { from, to }, "data")
        : error;
    }
  }
}
