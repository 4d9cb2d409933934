/** Stan's values in the kernel language. A container is lazy, so a chain of arithmetic on it fuses into one loop. */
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
import { hostMemory } from "./host.ts";
import { constantOf, fail, pass, type Size } from "./pass.ts";

export const RANKS = { int: 0, real: 0, vector: 1, row_vector: 1, matrix: 2 };
export type Base = keyof typeof RANKS;
export type Scalar = Int | Real;

export interface Shape {
  base: Base;
  /** Those of the array, and then those of the vector or matrix. */
  dims: Size[];
}

export interface Value extends Shape {
  /** Indices count from 0. */
  at(index: Int[]): Scalar;
  /** Where it is a variable, or part of one. */
  set?(index: Int[], x: Scalar): void;
  /** Reading an element costs no more than a load. */
  plain?: boolean;
  /** It depends on a parameter. */
  varying?: boolean;
  /** Of a comparison, which is also the integer 0 or 1. */
  truth?: Bool;
  /** All its elements in row-major order, where the data alone settle them. */
  known?: Float64Array;
}

export const fixed = (n: number): Size => ({ n: int(n), most: n });
export const toReal = (x: Scalar) => (x instanceof Int ? x.toReal() : x);
export const realAt = (value: Value, ...index: Int[]) => toReal(value.at(index));
export const isScalar = ({ dims }: Shape) => dims.length === 0;
export const arrayRank = ({ base, dims }: Shape) => dims.length - RANKS[base];
export const capacityOf = (dims: Size[]) => dims.reduce((product, { most }) => product * most, 1);
export const lengthOf = ({ dims }: Shape) => dims.reduce((product, { n }) => product.mul(n), int(1));

export function scalar(x: Scalar | number): Value {
  const value = typeof x === "number" ? real(x) : x;
  return { base: value instanceof Int ? "int" : "real", dims: [], at: () => value, plain: true };
}

export const truthValue = (truth: Bool): Value => ({ ...scalar(truth.select(1, 0).toInt()), truth });

export const container = (base: Base, dims: Size[], at: (...index: Int[]) => Scalar): Value => ({
  base,
  dims,
  at: (index) => at(...index),
});

/** As a declaration would spell it. */
export function typeName(shape: Shape): string {
  const sizes = shape.dims.map(({ n }) => constantOf(n) ?? "…");
  const [outer, inner] = [sizes.slice(0, arrayRank(shape)), sizes.slice(arrayRank(shape))];
  return `${outer.length > 0 ? `array[${outer.join(", ")}] ` : ""}${shape.base}${inner.length > 0 ? `[${inner.join(", ")}]` : ""}`;
}

export const flatIndex = (dims: Size[], index: Int[]) =>
  index.reduce((flat, i, k) => flat.mul(dims[k].most).add(i), int(0));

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
  return { ...inMemory(shape, hostMemory(known)), set: undefined, known };
}

export const each = ({ n, most }: Size, body: (i: Int) => void) => loop(n, body, most);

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

/** Working memory, which its user must fill before reading it. */
export const allocated = (shape: Shape) => inMemory(shape, pass().allocate(capacityOf(shape.dims)));

/** A copy that later assignments leave alone. */
export function copied(value: Value): Value {
  if (isScalar(value)) return value;
  const result = allocated(value);
  copyInto(result, value);
  return result;
}

/** For a value whose elements are read more than once. */
export const stored = (value: Value) => (value.plain ? value : copied(value));

export function sameSize(a: Size, b: Size, what: string): void {
  if (a !== b)
    pass().insist(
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

/** The sizes of those that are containers, which must agree, and a way to read them all at one index. */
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
  real: ["a real", isScalar],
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

/** An integer that settles which elements are touched, or how often. */
export function steady(value: Value, what: string): Int {
  if (value.varying)
    fail(`${what} that depends on a parameter is not supported. Choose with if or ?: instead.`);
  return expecting("int", value, what).at([]) as Int;
}

export function constantSize(value: Value): Size {
  const n = constantOf(steady(value, "A size"));
  if (n === undefined)
    fail("A size that changes within a loop or block is not supported. Use the largest, or a slice.");
  return n < 0 ? fail(`A size cannot be negative, and this one is ${n}.`) : fixed(n);
}
