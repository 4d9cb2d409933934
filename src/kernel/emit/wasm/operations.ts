/** This module translates each operation of the kernel language, on one value and on four. */
import type { Op, Type } from "../../lang/ir.ts";
import { call, choose, f64, f64x2, i32, i32x4, i64x2, v128, type Code, type Instruction } from "./binary.ts";

/** Functions are numbered in this order. */
export const COMPILED = ["exp", "expm1", "log", "log1p", "sin", "cos", "atan", "expOfNegative"] as const;
const callTo = (op: Op, x: Code) =>
  call(
    COMPILED.findIndex((name) => name === op),
    x,
  );

type Table = Partial<Record<Op, Instruction>>;
const each = (ops: readonly Op[], code: (op: Op, x: Code) => Code): Table =>
  Object.fromEntries(ops.map((op) => [op, (x: Code) => code(op, x)]));
const SAME: Table = { copy: (x) => x, stopGradient: (x) => x };
const ordering = ({ lt, le, eq }: Record<"lt" | "le" | "eq", Instruction>): Table => ({
  less: lt,
  lessEqual: le,
  equal: eq,
});
const extremes = ({ lt, gt }: Record<"lt" | "gt", Instruction>): Table => ({
  min: (a, b) => choose(lt(a, b), a, b),
  max: (a, b) => choose(gt(a, b), a, b),
});
/** Division by zero would trap. */
const nonZero = (x: Code) => i32.or(x, i32.eqz(x));

/** Operations are listed by the type of their first operand. A select's is a bool. */
export const SCALAR: Record<Type, Table> = {
  real: {
    ...f64,
    ...SAME,
    ...ordering(f64),
    ...extremes(f64),
    ...each(COMPILED, (op, x) => f64x2.slot(callTo(op, f64x2.splat(x)), 0)),
    finite: (x) => f64.eq(f64.sub(x, x), f64.of(0)),
    toInt: i32.truncate,
  },
  int: {
    ...i32,
    ...SAME,
    ...ordering(i32),
    ...extremes(i32),
    div: (a, b) => i32.div(a, nonZero(b)),
    mod: (a, b) => i32.rem(a, nonZero(b)),
    neg: (x) => i32.sub(i32.of(0), x),
    shiftRight: i32.shr,
    rotateLeft: i32.rotl,
    toReal: f64.convert,
  },
  bool: { ...i32, ...SAME, not: i32.eqz, select: choose },
};

/** Four reals are two vectors. Four ints or bools are one. */
export type Quad = Code[];
type Wide = (...args: Quad[]) => Quad;

const byPart = (table: Table): Partial<Record<Op, Wide>> =>
  Object.fromEntries(
    Object.entries(table).map(([op, code]) => [
      op,
      (...args: Quad[]) => args[0].map((_, k) => code(...args.map((arg) => arg[k]))),
    ]),
  );
const narrowed = ([low, high]: Quad): Quad => [i32x4.shuffle(low, high, [0, 2, 4, 6])];
export const widened = (mask: Code): Quad => [i64x2.extendLow(mask), i64x2.extendHigh(mask)];
const toReal = ([x]: Quad): Quad =>
  [x, i32x4.shuffle(x, x, [2, 3, 2, 3])].map((half) => f64x2.convertLow(half));
const toInt = ([low, high]: Quad): Quad => [
  i32x4.shuffle(i32x4.truncate(low), i32x4.truncate(high), [0, 1, 4, 5]),
];
const compare =
  (test: Instruction): Wide =>
  (a, b) =>
    narrowed(a.map((half, k) => test(half, b[k])));
/** There is no such instruction, but a float64 quotient of two ints rounds to the right side. */
const quotient: Wide = (a, b) => toInt(toReal(a).map((half, k) => f64x2.div(half, toReal(b)[k])));
const { add, sub, mul, div, neg, abs, sqrt, floor } = f64x2;

/** The count of a shift stays a scalar. */
export const VECTOR: Record<Type, Partial<Record<Op, Wide>>> = {
  real: {
    ...byPart({
      ...SAME,
      add,
      sub,
      mul,
      div,
      neg,
      abs,
      sqrt,
      floor,
      min: (a, b) => f64x2.pmin(b, a),
      max: (a, b) => f64x2.pmax(b, a),
      ...each(COMPILED, callTo),
    }),
    less: compare(f64x2.lt),
    lessEqual: compare(f64x2.le),
    equal: compare(f64x2.eq),
    finite: (x) => narrowed(x.map((half) => f64x2.eq(sub(half, half), i32x4.of(0, 0, 0, 0)))),
    toInt,
  },
  int: {
    ...byPart({
      ...SAME,
      ...ordering(i32x4),
      add: i32x4.add,
      sub: i32x4.sub,
      mul: i32x4.mul,
      min: i32x4.min,
      max: i32x4.max,
      neg: i32x4.neg,
      xor: v128.xor,
      shiftRight: i32x4.shr,
      rotateLeft: (x, bits) => v128.or(i32x4.shl(x, bits), i32x4.shr(x, i32.sub(i32.of(32), bits))),
    }),
    div: quotient,
    mod: (a, b) => [i32x4.sub(a[0], i32x4.mul(quotient(a, b)[0], b[0]))],
    toReal,
  },
  bool: {
    ...byPart({ ...SAME, and: v128.and, or: v128.or, not: v128.not }),
    select: ([mask], yes, no) =>
      (yes.length > 1 ? widened(mask) : [mask]).map((half, k) => v128.select(yes[k], no[k], half)),
  },
};
