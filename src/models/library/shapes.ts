/** This module holds the functions that measure, build, slice and reshape containers. */
import { Int, int, real, type Real } from "../../kernel/index.ts";
import { indexed, picked, sliced } from "../indexing.ts";
import { constantOf, fail, lowering, type Size } from "../lowering.ts";
import { leafwise } from "../tuples.ts";
import {
  RANKS,
  arrayRank,
  changingSize,
  container,
  extentOf,
  elementwise,
  fixed,
  isScalar,
  lengthOf,
  realAt,
  sameSize,
  scalar,
  stored,
  typeName,
  type Base,
  type Kind,
  type Value,
} from "../value.ts";
import { asMatrix, joined, widened } from "./algebra.ts";
import { asInts, of, type Functions, type Overload } from "./overload.ts";

const measure = (kind: Kind, f: (x: Value) => Int): Overload => ({
  ...of([kind], (x) => scalar(f(x))),
  structural: true,
});

const repeated = (base: Base, sizes: number) =>
  of(["real", ...Array<Kind>(sizes).fill("int")], (x, ...dims) =>
    container(base, dims.map(changingSize), () => realAt(x)),
  );

function repeatedArray(x: Value, ...sizes: Value[]): Value {
  const element = stored(x);
  return container(x.base, [...sizes.map(changingSize), ...x.dims], (...index) =>
    element.at(index.slice(sizes.length)),
  );
}

/** A matrix goes column by column, and an array row by row. */
function flattened(x: Value, base: Base): Value {
  const byColumns = x.base === "matrix" && arrayRank(x) === 0;
  const fastestFirst = byColumns ? x.dims : x.dims.toReversed();
  const size = { n: lengthOf(x), max: x.dims.reduce((total, { max }) => total * max, 1) };
  return container(base, [size], (flat) => {
    let rest = flat;
    const index = fastestFirst.map(({ n }, k) => {
      const place = k === x.dims.length - 1 ? rest : rest.mod(n.max(1));
      rest = rest.div(n.max(1));
      return place;
    });
    const element = x.at(byColumns ? index : index.reverse());
    return base !== "int" && element instanceof Int ? element.toReal() : element;
  });
}

const stretch = (size: Size, from: Int, length: Int) =>
  sliced(size, "this segment", from, from.add(length).sub(1));
const position = (x: Value) => extentOf(x, "A position or length");

/** Appends along the rows or the columns. Vectors that lie that way, and numbers, make a longer vector. */
function appended(axis: number, along: Base): Overload {
  return of(["any", "any"], (...parts) => {
    if (parts.some((x) => arrayRank(x) > 0))
      fail("Only numbers, vectors and matrices can be appended. For arrays, use append_array.");
    if (parts.every((x) => isScalar(x) || x.base === along))
      return joined(
        parts.map((x) => (isScalar(x) ? widened(x, 0) : x)),
        0,
        along,
      );
    if (parts.some(isScalar)) fail(`A number can only be appended to a ${along}.`);
    return joined(parts.map(asMatrix), axis, "matrix");
  });
}

function rowsOrColumns(x: Value, axis: number): Int {
  if (arrayRank(x) > 0 || RANKS[x.base] === 0)
    fail(`Only a vector or a matrix has rows and columns, not ${typeName(x)}. Use size.`);
  return x.base === "matrix" ? x.dims[axis].n : (x.base === "vector") === (axis === 0) ? x.dims[0].n : int(1);
}

/** Fills a matrix column by column, or row by row if the last argument is 0. */
function reshaped(x: Value, m: Value, n: Value, byColumns = scalar(int(1))): Value {
  const dims = [m, n].map(changingSize);
  const flat = stored(flattened(x, "vector"));
  sameSize(
    flat.dims[0],
    { n: dims[0].n.mul(dims[1].n), max: dims[0].max * dims[1].max },
    "The elements and the matrix that they fill",
  );
  const order =
    constantOf(extentOf(byColumns, "An order")) ?? fail("The order of to_matrix must be a constant.");
  return container("matrix", dims, (i, j) =>
    flat.at([order ? j.mul(dims[0].n).add(i) : i.mul(dims[1].n).add(j)]),
  );
}

function toMatrix(x: Value): Value {
  if (arrayRank(x) === 0) return asMatrix(x);
  if (x.dims.length !== 2 || x.base === "vector")
    fail(`${typeName(x)} cannot be made a matrix. Give the sizes too.`);
  return container("matrix", x.dims, (i, j) => realAt(x, i, j));
}

function dimsOf({ dims }: Value): Value {
  const lengths = (i: Int) =>
    dims.reduce((n, size, k) => i.eq(k).select(size.n.toReal(), n), real(0)).toInt();
  return container("int", [fixed(dims.length)], (i) => dims[constantOf(i) ?? -1]?.n ?? lengths(i));
}

const FILLED = { array: "real", int_array: "int", vector: "vector", row_vector: "row_vector" } as const;

/** Gives a function of a size and further arguments for each type of one dimension, as `name_vector` and so on. */
const filling = (
  name: string,
  args: Kind[],
  element: (size: Size, ...args: Value[]) => (i: Int) => Real,
): Functions =>
  Object.fromEntries(
    Object.entries(FILLED).map(([suffix, base]) => [
      `${name}_${suffix}`,
      of(["int", ...args], (n, ...rest) => {
        const size = changingSize(n);
        const result = container(base, [size], element(size, ...rest));
        return base === "int" ? asInts(result) : result;
      }),
    ]),
  );

function checkRange(low: Value, high: Value): void {
  lowering().require(
    realAt(low).le(realAt(high)),
    "The high end of an evenly spaced range cannot be below the low one.",
  );
}

function evenlySpaced({ n }: Size, low: Value, high: Value) {
  checkRange(low, high);
  const step = realAt(high).sub(realAt(low)).div(n.sub(1).max(1).toReal());
  return (i: Int) => i.eq(n.sub(1)).select(realAt(high), realAt(low).add(step.mul(i.toReal())));
}

/** The spacing is a whole number, so the ints may stop short of the high end, or repeat. */
function evenlySpacedInts(n: Value, low: Value, high: Value): Value {
  const size = changingSize(n);
  checkRange(low, high);
  const [first, last] = [low, high].map((end) => end.at([]) as Int);
  const span = last.sub(first);
  const step = span.div(size.n.sub(1).max(1));
  const start = size.n.eq(1).select(last.toReal(), first.toReal()).toInt();
  const repeats = size.n.add(span).div(span.add(1).max(1)).max(1);
  return container("int", [size], (i) =>
    start.add(step.eq(0).select(i.div(repeats).toReal(), i.mul(step).toReal()).toInt()),
  );
}

export const SHAPES: Functions = {
  reverse: of(["container"], (x) =>
    indexed(x, [{ size: x.dims[0], place: (i) => x.dims[0].n.sub(1).sub(i) }]),
  ),

  size: measure("any", (x) => (arrayRank(x) > 0 ? x.dims[0].n : lengthOf(x))),
  num_elements: measure("any", lengthOf),
  rows: measure("container", (x) => rowsOrColumns(x, 0)),
  cols: measure("container", (x) => rowsOrColumns(x, 1)),
  to_int: of(["any"], (x) => asInts(elementwise([x], "", (element) => element))),
  to_vector: of(["container"], (x) => flattened(x, "vector")),
  to_row_vector: of(["container"], (x) => flattened(x, "row_vector")),
  to_array_1d: of(["container"], (x) => flattened(x, x.base === "int" ? "int" : "real")),
  rep_vector: repeated("vector", 1),
  rep_row_vector: repeated("row_vector", 1),
  rep_matrix: [
    repeated("matrix", 2),
    of(["vector", "int"], (v, times) => {
      const x = stored(v);
      const axis = Number(v.base === "row_vector");
      return container("matrix", x.dims.toSpliced(1 - axis, 0, changingSize(times)), (...index) =>
        realAt(x, index[axis]),
      );
    }),
  ],
  rep_array: [
    of(["any", "int"], repeatedArray),
    of(["any", "int", "int"], repeatedArray),
    of(["any", "int", "int", "int"], repeatedArray),
  ],
  head: of(["container", "int"], (x, n) => indexed(x, [stretch(x.dims[0], int(1), position(n))])),
  tail: of(["container", "int"], (x, n) =>
    indexed(x, [stretch(x.dims[0], x.dims[0].n.sub(position(n)).add(1), position(n))]),
  ),
  segment: of(["container", "int", "int"], (x, from, n) =>
    indexed(x, [stretch(x.dims[0], position(from), position(n))]),
  ),
  row: of(["matrix", "int"], (m, i) => indexed(m, [picked(i, m.dims[0], "the matrix")])),
  col: of(["matrix", "int"], (m, j) =>
    indexed(m, [sliced(m.dims[0], "the matrix"), picked(j, m.dims[1], "the matrix")]),
  ),
  block: of(["matrix", "int", "int", "int", "int"], (m, i, j, rows, columns) =>
    indexed(m, [
      stretch(m.dims[0], position(i), position(rows)),
      stretch(m.dims[1], position(j), position(columns)),
    ]),
  ),
  append_row: appended(0, "vector"),
  append_col: appended(1, "row_vector"),
  append_array: of(["container", "container"], (...parts) => leafwise(parts, (a, b) => stacked([a, b]))),
  dims: { ...of(["any"], dimsOf), structural: true },
  to_matrix: [
    of(["container"], toMatrix),
    of(["container", "int", "int"], reshaped),
    of(["container", "int", "int", "int"], reshaped),
  ],
  to_array_2d: of(["matrix"], (m) => container("real", m.dims, (i, j) => m.at([i, j]))),
  sub_col: of(["matrix", "int", "int", "int"], (m, i, j, n) =>
    indexed(m, [stretch(m.dims[0], position(i), position(n)), picked(j, m.dims[1], "the matrix")]),
  ),
  sub_row: of(["matrix", "int", "int", "int"], (m, i, j, n) =>
    indexed(m, [picked(i, m.dims[0], "the matrix"), stretch(m.dims[1], position(j), position(n))]),
  ),
  ...filling("zeros", [], () => () => real(0)),
  ...filling("ones", [], () => () => real(1)),
  ...filling("one_hot", ["int"], (size, k) => {
    const place = picked(k, size, "the result").place(int(0));
    return (i) => i.eq(place).select(1, 0);
  }),
  ...filling("linspaced", ["real", "real"], evenlySpaced),
  linspaced_int_array: of(["int", "int", "int"], evenlySpacedInts),
  uniform_simplex: of(["int"], (n) => container("vector", [changingSize(n)], () => real(1).div(realAt(n)))),
};

/** Arrays end to end. Ints become reals beside reals. */
export function stacked(parts: Value[], base = parts.find((x) => x.base !== "int")?.base ?? "int"): Value {
  const odd = parts.find(
    (x) => x.dims.length !== parts[0].dims.length || RANKS[x.base] !== RANKS[parts[0].base],
  );
  if (odd) fail("The elements must all be of one type.");
  return joined(parts, 0, base);
}

/** Builds `{a, b}` or `[a, b]`. */
export function literal(kind: "array" | "row", items: Value[]): Value {
  if (kind === "array" && items.some(({ slots }) => slots))
    return leafwise(items, (...leaves) => literal(kind, leaves));
  if (items.length === 0) return container("row_vector", [fixed(0)], () => real(0));
  const parts = items.map((item) => widened(item, 0));
  if (kind === "array") return stacked(parts);
  if (!items.every(isScalar) && items.some((item) => item.base !== "row_vector" || arrayRank(item) > 0))
    fail("Square brackets hold numbers, for a row vector; or row vectors, for a matrix.");
  return stacked(parts, isScalar(items[0]) ? "row_vector" : "matrix");
}
