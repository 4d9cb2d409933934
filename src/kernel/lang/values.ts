/** This module holds scalars of the kernel language. Each method call emits one statement, or folds constants. */
import type { Constant, Op, Operand, Type } from "./ir.ts";
import { tracer } from "./tracer.ts";

export type RealLike = Real | number;
export type IntLike = Int | number;

const constant = (type: Type, value: number): Constant => ({ kind: "constant", type, value });
export const real = (x: RealLike): Real => (typeof x === "number" ? new Real(constant("real", x)) : x);
export const int = (x: IntLike): Int => (typeof x === "number" ? new Int(constant("int", x | 0)) : x);
export const bool = (x: boolean): Bool => new Bool(constant("bool", Number(x)));

const FOLDS: Partial<Record<Op, (a: number, b: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
  xor: (a, b) => a ^ b,
  rotateLeft: (a, b) => (a << b) | (a >>> (32 - b)),
  neg: (a) => -a,
  toReal: (a) => a,
};
const NEUTRAL: Partial<Record<Op, number>> = { add: 0, sub: 0, xor: 0, mul: 1, div: 1, and: 1, or: 0 };

function apply(type: Type, op: Op, ...args: Operand[]): Operand {
  const [a, b] = args.map((arg) => (arg.kind === "constant" ? arg.value : undefined));
  const fold = FOLDS[op];
  if (fold && a !== undefined && args.every((arg) => arg.kind === "constant")) {
    if (type === "real") return constant(type, fold(a, b ?? 0));
    return constant(type, op === "mul" ? Math.imul(a, b ?? 0) : fold(a, b ?? 0) | 0);
  }
  if (op in NEUTRAL) {
    if (b === NEUTRAL[op]) return args[0];
    if (a === NEUTRAL[op] && op !== "sub" && op !== "div") return args[1];
  }
  return tracer().define(type, (to) => ({ kind: "let", to, op, args }));
}

/** Inside `checked`, marks the value being computed as undefined unless `condition` holds. */
export function requireThat(condition: () => Bool): void {
  const { onRequirement } = tracer();
  const node = onRequirement && condition().node;
  if (node?.kind === "name") onRequirement?.(node);
}

/** Computes something that is defined wherever it is used, so that its domains go untested. */
export function unchecked<T>(compute: () => T): T {
  return withRequirements(undefined, compute);
}

/** Sends the conditions that are demanded in `compute` to `listener`. */
export function withRequirements<T>(listener: ((condition: Bool) => void) | undefined, compute: () => T): T {
  const trace = tracer();
  const outer = trace.onRequirement;
  trace.onRequirement = listener && ((condition) => listener(new Bool(condition)));
  const result = compute();
  trace.onRequirement = outer;
  return result;
}

export abstract class Value {
  constructor(readonly node: Operand) {}

  /** Gives a value of the same type. */
  abstract wrap(node: Operand): this;
}

abstract class Numeric extends Value {
  protected operand(x: this | number): Operand {
    if (typeof x !== "number") return x.node;
    return constant(this.node.type, this.node.type === "int" ? x | 0 : x);
  }

  protected op(op: Op, ...others: (this | number)[]): this {
    return this.wrap(apply(this.node.type, op, this.node, ...others.map((x) => this.operand(x))));
  }

  add(x: this | number) {
    return this.op("add", x);
  }
  sub(x: this | number) {
    return this.op("sub", x);
  }
  mul(x: this | number) {
    return this.op("mul", x);
  }
  min(x: this | number) {
    return this.op("min", x);
  }
  max(x: this | number) {
    return this.op("max", x);
  }
  neg() {
    return this.op("neg");
  }
  lt(x: this | number) {
    return new Bool(apply("bool", "less", this.node, this.operand(x)));
  }
  le(x: this | number) {
    return new Bool(apply("bool", "lessEqual", this.node, this.operand(x)));
  }
  gt(x: this | number) {
    return new Bool(apply("bool", "less", this.operand(x), this.node));
  }
  ge(x: this | number) {
    return new Bool(apply("bool", "lessEqual", this.operand(x), this.node));
  }
  eq(x: this | number) {
    return new Bool(apply("bool", "equal", this.node, this.operand(x)));
  }
}

export class Real extends Numeric {
  wrap(node: Operand) {
    return new Real(node) as this;
  }

  div(x: RealLike): Real {
    if (typeof x === "number") return this.mul(1 / x);
    requireThat(() => x.abs().gt(0));
    return this.op("div", x as this);
  }

  log(): Real {
    requireThat(() => this.gt(0));
    return this.op("log");
  }

  /** Computes log(1 + x), accurate near 0. */
  log1p(): Real {
    requireThat(() => this.gt(-1));
    return this.op("log1p");
  }

  sqrt(): Real {
    requireThat(() => this.ge(0));
    return this.op("sqrt");
  }

  square(): Real {
    return this.mul(this);
  }
  abs(): Real {
    return this.op("abs");
  }
  exp(): Real {
    return this.op("exp");
  }
  /** Computes exp(x) − 1, accurate near 0. */
  expm1(): Real {
    return this.op("expm1");
  }
  atan(): Real {
    return this.op("atan");
  }
  floor(): Real {
    return this.op("floor");
  }
  /** Gives the same value, as a constant to derivatives. */
  stopGradient(): Real {
    return this.op("stopGradient");
  }
  sin(): Real {
    return this.op("sin");
  }
  cos(): Real {
    return this.op("cos");
  }
  /** Rounds towards zero. */
  toInt() {
    return new Int(apply("int", "toInt", this.node));
  }
  /** Tests the exponent bits on a GPU, where comparisons with NaN and infinity are unspecified. */
  isFinite() {
    return new Bool(apply("bool", "finite", this.node));
  }
}

export class Int extends Numeric {
  wrap(node: Operand) {
    return new Int(node) as this;
  }
  /** The quotient and the remainder are defined only for operands that are not negative. */
  div(x: this | number) {
    return this.op("div", x);
  }
  mod(x: this | number) {
    return this.op("mod", x);
  }
  xor(x: this | number) {
    return this.op("xor", x);
  }
  /** Shifts in zeros; `bits` is from 1 to 31. */
  shiftRight(bits: number) {
    return this.op("shiftRight", bits);
  }
  rotateLeft(bits: number) {
    return this.op("rotateLeft", bits);
  }
  toReal() {
    return new Real(apply("real", "toReal", this.node));
  }
}

export class Bool extends Value {
  wrap(node: Operand) {
    return new Bool(node) as this;
  }
  and(x: Bool) {
    return new Bool(apply("bool", "and", this.node, x.node));
  }
  or(x: Bool) {
    return new Bool(apply("bool", "or", this.node, x.node));
  }
  not() {
    return new Bool(apply("bool", "not", this.node));
  }

  /** Both alternatives are computed; use `when` to skip work. */
  select(yes: RealLike, no: RealLike): Real {
    return new Real(apply("real", "select", this.node, real(yes).node, real(no).node));
  }
}

/** Gives the value under a new name, fixed at this point of the program. */
export const copy = <T extends Value>(x: T): T => x.wrap(apply(x.node.type, "copy", x.node));
