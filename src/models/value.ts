/**
 * This module holds Stan's values in the kernel language. A container is lazy, so a chain of arithmetic on it fuses
 * into one loop.
 */
import {
  Int,
  int,
  loop,
  real,
  variable,
  type Bool,
  type Real,
  type RealLike,
  type Store,
} from "../kernel/index.ts";
import { markFinal, markPositive } from "./bounded.ts";
import { GapStore, type GapOptions } from "./gap-store.ts";
import { hostMemory } from "./host-lowering.ts";
import { LIMITS, count } from "./limits.ts";
import { constantOf, fail, lowering, type Size } from "./lowering.ts";
import { capacityFound, retraceWithCapacity } from "./retrace.ts";
import { leafwise } from "./tuples.ts";
import { isVarying, markVarying } from "./varying-sizes.ts";

export const RANKS = { int: 0, real: 0, vector: 1, row_vector: 1, matrix: 2, tuple: 0 };
export type Base = keyof typeof RANKS;
export type Scalar = Int | Real;

export interface Shape {
  base: Base;
  /** The sizes of the array come first, and then those of the vector or matrix. */
  dims: Size[];
  /** A tuple has these, and the sizes of each begin with its own. */
  slots?: Shape[];
}

export interface Value extends Shape {
  slots?: Value[];
  /** Indices count from 0. */
  at(index: Int[]): Scalar;
  /** Where it is a variable, or part of one. */
  set?(index: Int[], x: Scalar): void;
  /** Reading an element costs no more than a load. */
  plain?: boolean;
  /** It depends on a parameter. */
  varying?: boolean;
  /** Stan would not take this variable for data. Where this is not given, `varying` says so. */
  autodiff?: boolean;
  /** A comparison has a truth, and is also the integer 0 or 1. */
  truth?: Bool;
  /** Where the data alone settle the value, this holds all its elements in row-major order. */
  known?: Float64Array;
}

export const fixed = (n: number): Size => ({ n: int(n), max: n });
export const toReal = (x: Scalar) => (x instanceof Int ? x.toReal() : x);
export const realAt = (value: Value, ...index: Int[]) => toReal(value.at(index));
export const isScalar = ({ dims }: Shape) => dims.length === 0;
export const arrayRank = ({ base, dims }: Shape) => dims.length - RANKS[base];
export const capacityOf = (dims: Size[]) => dims.reduce((product, { max }) => product * max, 1);
export const lengthOf = ({ dims }: Shape) => dims.reduce((product, { n }) => product.mul(n), int(1));

export function scalar(x: Scalar | number): Value {
  const value = typeof x === "number" ? real(x) : x;
  return { base: value instanceof Int ? "int" : "real", dims: [], at: () => value, plain: true };
}

/** Gives a scalar that can be assigned to. */
export function cell(base: Base, initial: number): Value {
  const held = variable<Scalar>(base === "int" ? int(initial) : real(initial));
  return { base, dims: [], at: () => held.get(), set: (_, x) => held.set(base === "int" ? x : toReal(x)) };
}

export const truthValue = (truth: Bool): Value => ({ ...scalar(truth.select(1, 0).toInt()), truth });

export const container = (base: Base, dims: Size[], at: (...index: Int[]) => Scalar): Value => ({
  base,
  dims,
  at: (index) => at(...index),
});

/** Names the type as a declaration would, leaving out the dimensions before `from`. */
export function typeName(shape: Shape, from = 0): string {
  const sizes = shape.dims.map(({ n }) => constantOf(n) ?? "…");
  const outer = sizes.slice(from, arrayRank(shape));
  const inner = sizes.slice(arrayRank(shape));
  const slots = shape.slots?.map((slot) => typeName(slot, sizes.length));
  const rest = slots ? `(${slots.join(", ")})` : inner.length > 0 ? `[${inner.join(", ")}]` : "";
  return `${outer.length > 0 ? `array[${outer.join(", ")}] ` : ""}${shape.base}${rest}`;
}

const confined = (i: Int, { max }: Size) =>
  lowering().state.sizesVary && constantOf(i) === undefined ? i.min(max - 1).max(0) : i;

export const flatIndex = (dims: Size[], index: Int[]) =>
  index.reduce((flat, i, k) => flat.mul(dims[k].max).add(confined(i, dims[k])), int(0));

export function inMemory({ base, dims }: Shape, memory: Store): Value {
  return {
    base,
    dims,
    plain: true,
    at(index) {
      const x = memory.at(flatIndex(dims, index));
      return base === "int" ? x.toInt() : x;
    },
    set: (index, x) => memory.set(flatIndex(dims, index), toReal(x)),
  };
}

export function knownValue(shape: Shape, known: Float64Array): Value {
  if (isScalar(shape)) return { ...scalar(shape.base === "int" ? int(known[0]) : known[0]), known };
  const value = { ...inMemory(shape, hostMemory(known)), set: undefined, known };
  if (shape.base === "int") return { ...value, at: (index) => markFinal(value.at(index)) };
  const positive = known.every((x) => x > 0);
  const at = (index: Int[]) => {
    // An element at a constant place is a constant, as it is where the program names it.
    const constant =
      index.every((i) => constantOf(i) !== undefined) && known[constantOf(flatIndex(shape.dims, index))!];
    if (typeof constant === "number") return real(constant);
    const x = markFinal(realAt(value, ...index));
    return positive ? markPositive(x) : x;
  };
  return { ...value, at };
}

/** The bounds check takes a size that depends on a parameter at its largest, so as to meet every index. */
export const each = ({ n, max }: Size, body: (i: Int) => void) =>
  loop(isVarying(n) && lowering().boundsCheck ? max : n, body, max);

export function eachIndex(dims: Size[], body: (index: Int[]) => void, index: Int[] = []): void {
  if (index.length === dims.length) body(index);
  else each(dims[index.length], (i) => eachIndex(dims, body, [...index, i]));
}

/** All that `body` adds. */
export function accumulated(body: (add: (term: RealLike) => void) => void): Real {
  const total = variable(real(0));
  body((term) => total.increment(real(term)));
  return total.get();
}

export const sumOver = (size: Size, term: (i: Int) => Real) =>
  accumulated((add) => each(size, (i) => add(term(i))));

export const sumOf = (value: Value, term = (x: Real) => x) =>
  accumulated((add) => eachIndex(value.dims, (index) => add(term(toReal(value.at(index))))));

export function copyInto(to: Value, from: Value): void {
  eachIndex(to.dims, (index) => to.set!(index, from.at(index)));
}

/** Allocates working memory, which its user must fill before reading it. */
export const allocated = (shape: Shape) => inMemory(shape, lowering().allocate(capacityOf(shape.dims)));

export function zeros(shape: Shape): Value {
  const result = allocated(shape);
  eachIndex(shape.dims, (index) => result.set!(index, real(0)));
  return result;
}

/** Gives a variable whose elements keep their distances from their bounds, and a function to call after its last write. */
export function keepingGaps(variable: Value, options?: GapOptions): [value: Value, seal: () => void] {
  if (variable.base === "int") return [variable, () => {}];
  const gaps = new GapStore(capacityOf(variable.dims), options);
  const place = (index: Int[]) => () => flatIndex(variable.dims, index);
  const value: Value = {
    ...variable,
    at: (index) => gaps.read(place(index), index, realAt(variable, ...index)),
    set(index, x) {
      variable.set!(index, x);
      gaps.write(place(index), toReal(x));
    },
  };
  return [value, () => gaps.seal()];
}

/** Gives a copy that later assignments leave alone. */
export function copied(value: Value): Value {
  if (value.slots) return leafwise([value], (leaf) => ({ ...copied(leaf), varying: leaf.varying }));
  if (isScalar(value)) return value;
  const [result, seal] = keepingGaps(allocated(value));
  copyInto(result, value);
  seal();
  return result;
}

/** Stores a value whose elements are read more than once. */
export const stored = (value: Value) => (value.plain ? value : copied(value));

export function sameSize(a: Size, b: Size, what: string): void {
  if (a !== b)
    lowering().insist(
      a.n,
      b.n,
      b.n,
      (x, y) => `${what} must match in size, but one has ${x} where the other has ${y}.`,
    );
}

export function sameShape(a: Shape, b: Shape, what: string): void {
  if (a.dims.length !== b.dims.length)
    fail(`${what} must have one shape, not ${typeName(a)} and ${typeName(b)}.`);
  a.dims.forEach((size, k) => sameSize(size, b.dims[k], what));
}

/** Gives the sizes of those that are containers, which must agree, and a way to read them all at one index. */
export function broadcast(args: Value[], what: string) {
  const containers = args.filter((arg) => !isScalar(arg));
  for (const other of containers.slice(1)) sameShape(containers[0], other, what);
  const { base, dims } = containers.find((arg) => RANKS[arg.base] > 0) ?? containers[0] ?? args[0];
  return { base, dims, at: (index: Int[]) => args.map((arg) => arg.at(isScalar(arg) ? [] : index)) };
}

export function elementwise(args: Value[], what: string, f: (...xs: Real[]) => Real): Value {
  const { base, dims, at } = broadcast(args, what);
  return { base: base === "int" ? "real" : base, dims, at: (index) => f(...at(index).map(toReal)) };
}

const KINDS = {
  int: ["an int", (x: Shape) => isScalar(x) && x.base === "int"],
  real: ["a real", (x: Shape) => isScalar(x) && !x.slots],
  container: ["an array, vector or matrix", (x: Shape) => !isScalar(x)],
  vector: ["a vector or a one-dimensional array", (x: Shape) => x.dims.length === 1],
  matrix: ["a matrix", (x: Shape) => x.base === "matrix" && x.dims.length === 2],
  any: ["", () => true],
} as const;

export type Kind = keyof typeof KINDS;

export function expecting(kind: Kind, value: Value, what: string): Value {
  const [name, test] = KINDS[kind];
  return test(value) ? value : fail(`${what} must be ${name}, not ${typeName(value)}.`);
}

/** Gives an integer that settles which elements are touched, or how often. */
export function extentOf(value: Value, what: string): Int {
  const n = expecting("int", value, what).at([]) as Int;
  return value.varying ? varyingExtent(n) : n;
}

export function varyingExtent(n: Int): Int {
  lowering().state.sizesVary = true;
  return markVarying(n);
}

export function constantSize(value: Value): Size {
  const n = constantOf(extentOf(value, "A size"));
  if (n === undefined)
    fail(
      `Here a size that ${value.varying ? "depends on a parameter" : "changes within a loop or block"} is not supported. Use the largest, or a slice.`,
    );
  return n < 0 ? fail(negativeSize(n)) : fixed(n);
}

const negativeSize = (n: number) => `A size cannot be negative, and this one is ${n}.`;

/** Gives a size that may change as a loop goes on, with room for the largest that it was found to be. */
export function changingSize(value: Value): Size {
  const n = extentOf(value, "A size");
  if (constantOf(n) !== undefined) return constantSize(value);
  if (value.varying) {
    const reason = `A size that depends on a parameter must be from 0 to the limit of ${count(LIMITS.iterations)}.`;
    lowering().require(n.ge(0).and(n.le(LIMITS.iterations)), reason);
    return lowering().size(n, LIMITS.iterations);
  }
  const { span } = lowering();
  const max = capacityFound(span) ?? 4;
  lowering().insist(n, 0, max, (x) =>
    x < 0 ? negativeSize(x) : retraceWithCapacity(span, Math.max(x, 2 * max)),
  );
  return { n: n.max(0).min(max), max };
}
