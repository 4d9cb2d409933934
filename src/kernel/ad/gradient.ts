/** This module implements reverse-mode differentiation of kernel-language functions. */
import {
  acrossThreads,
  singleThread,
  forEach,
  loop,
  sums,
  variable,
  type Sum,
  type Variable,
} from "../lang/control.ts";
import { walk, type Op, type Operand, type Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Bool, Int, Real, copy, real } from "../lang/values.ts";
import { vector, type Store, type Vector } from "../lang/vectors.ts";

/** Given the adjoint of y = op(a, b), a rule gives the share of it that each argument receives. */
type Rule = (adjoint: Real, y: Real, a: Real, b: Real) => (() => Real)[];

const either = (first: Bool, g: Real) => [() => first.select(g, 0), () => first.select(0, g)];

export const RULES: Partial<Record<Op, Rule>> = {
  copy: (g) => [() => g],
  neg: (g) => [() => g.neg()],
  add: (g) => [() => g, () => g],
  sub: (g) => [() => g, () => g.neg()],
  mul: (g, _, a, b) => [() => g.mul(b), () => g.mul(a)],
  div: (g, y, _, b) => [() => g.div(b), () => g.mul(y).div(b).neg()],
  min: (g, _, a, b) => either(a.le(b), g),
  max: (g, _, a, b) => either(a.ge(b), g),
  abs: (g, _, a) => [() => a.lt(0).select(g.neg(), g)],
  sqrt: (g, y) => [() => g.div(y.mul(2))],
  exp: (g, y) => [() => g.mul(y)],
  log: (g, _, a) => [() => g.div(a)],
  expm1: (g, y) => [() => g.mul(y.add(1))],
  log1p: (g, _, a) => [() => g.div(a.add(1))],
  atan: (g, _, a) => [() => g.div(a.square().add(1))],
  floor: () => [() => real(0)],
  stopGradient: () => [() => real(0)],
  sin: (g, _, a) => [() => g.mul(a.cos())],
  cos: (g, _, a) => [() => g.mul(a.sin()).neg()],
  select: (g, _, condition) => [() => real(0), ...either(new Bool(condition.node), g)],
};

type Accumulate = (to: Operand, adjoint: Real) => void;

class Reversal {
  /** This maps each read of the input to its index. */
  private readonly reads = new Map<Operand, Int>();
  private readonly activity = new Map<Operand, boolean>();

  constructor(private readonly gradient: Store) {}

  watch(x: Vector): Vector {
    return vector(x.length, (i) => {
      const value = copy(x.at(i));
      this.reads.set(value.node, i);
      return value;
    });
  }

  /** Traces `f`, then its reverse sweep from `seed`. Adjoints of values from enclosing blocks go to `outer`. */
  sweep(f: () => Real, seed: Real, outer: Accumulate): Real {
    const { block } = tracer();
    const start = block.length;
    const result = f();
    const forward = block.slice(start);
    this.refuseState(forward);

    const own = new Set<Statement | undefined>(forward);
    const adjoints = new Map<Operand, Real>();
    const accumulate: Accumulate = (to, adjoint) => {
      if (to.kind === "constant" || !this.isActive(to)) return;
      if (own.has(to.origin)) adjoints.set(to, adjoints.get(to)?.add(adjoint) ?? adjoint);
      else outer(to, adjoint);
    };
    accumulate(result.node, seed);
    for (const statement of forward.toReversed()) {
      if (statement.kind !== "let" && statement.kind !== "total") continue;
      const adjoint = adjoints.get(statement.to);
      if (!adjoint) continue;
      const index = this.reads.get(statement.to);
      const summed = sums.get(statement);
      if (index) this.gradient.increment(index, adjoint);
      else if (summed) this.reverseSum(summed, adjoint, accumulate);
      else if (statement.kind === "let") {
        const [a, b] = statement.args.map((arg) => new Real(arg));
        const shares = RULES[statement.op]!(adjoint, new Real(statement.to), a, b);
        statement.args.forEach((arg, k) => this.isActive(arg) && accumulate(arg, shares[k]()));
      }
    }
    return result;
  }

  /** Terms are recomputed, not taped, so a sum over data needs no memory. */
  private reverseSum(summed: Sum, seed: Real, accumulate: Accumulate): void {
    const trace = tracer();
    const captured = new Map<Operand, Variable<Real>>();
    const { block } = trace;
    const capture: Accumulate = (to, adjoint) => {
      if (!captured.has(to)) trace.within(block, () => captured.set(to, variable(real(0))));
      const partial = captured.get(to)!;
      partial.set(partial.get().add(adjoint));
    };
    const loops = trace.within([], () =>
      this.withoutRaces(summed, (i) => this.sweep(() => summed.term(i), seed, capture)),
    );
    block.push(...loops);
    for (const [to, partial] of captured) accumulate(to, acrossThreads(partial));
  }

  /**
   * Threads must not add to one gradient entry at once. Terms that read x[i + a] to x[i + b] are split into b − a + 1
   * colours, each of them parallel; any other pattern runs on one thread.
   */
  private withoutRaces({ range, traced }: Sum, body: (i: Int) => void): void {
    if (!tracer().together) return loop(range, body);
    const offsets = [...this.reads]
      .filter(([read]) => read.kind === "name" && traced.index.kind === "name" && read.id > traced.index.id)
      .filter(([read]) => this.feeds(read, traced.value))
      .map(([, index]) => offsetFrom(traced.index, index.node));
    const colours = Math.max(...offsets) - Math.min(...offsets) + 1;
    if (offsets.length === 0 || colours === 1) return forEach(range, body);
    if (!(colours <= 8) || typeof range !== "number") return singleThread(() => loop(range, body));
    for (let colour = 0; colour < colours; colour++) {
      forEach(Math.ceil((range - colour) / colours), (j) => body(j.mul(colours).add(colour)));
    }
  }

  private feeds(source: Operand, result: Operand): boolean {
    const upstream = new Set([result]);
    for (const value of upstream) inputsOf(value).forEach((input) => upstream.add(input));
    return upstream.has(source);
  }

  /** Says whether a value depends on the input. */
  private isActive(value: Operand): boolean {
    if (value.type !== "real") return false;
    if (!this.activity.has(value)) {
      this.activity.set(
        value,
        this.reads.has(value) || inputsOf(value).some((input) => this.isActive(input)),
      );
    }
    return this.activity.get(value)!;
  }

  /** A value that passed through a variable or memory would silently lose its derivative. */
  private refuseState(forward: Statement[]): void {
    const statements = [...walk(forward)];
    const terms = new Set(statements.map((statement) => sums.get(statement)?.traced.value));
    for (const statement of statements) {
      if (!("value" in statement) || !this.isActive(statement.value)) continue;
      if (statement.kind === "assign" && inputsOf(statement.value).some((input) => terms.has(input)))
        continue;
      throw new Error(
        "Cannot differentiate through a variable or stored vector: use sum, or write an adjoint.",
      );
    }
  }
}

function inputsOf(value: Operand): Operand[] {
  if (value.kind === "constant" || !value.origin) return [];
  const summed = sums.get(value.origin);
  if (summed) return [summed.traced.value];
  return value.origin.kind === "let" ? value.origin.args : [];
}

/** Gives the constant c for which index = base + c, or NaN. */
function offsetFrom(base: Operand, index: Operand): number {
  if (index === base) return 0;
  const origin = index.kind === "name" ? index.origin : undefined;
  if (origin?.kind !== "let" || (origin.op !== "add" && origin.op !== "sub")) return NaN;
  const [a, b] = origin.args;
  return b.kind === "constant" ? offsetFrom(base, a) + (origin.op === "add" ? b.value : -b.value) : NaN;
}

/** This is a function of a vector that also writes its gradient when given somewhere to put it. */
export type Differentiable = (x: Vector, gradient?: Store) => Real;

/** `f` may use arithmetic, `select` and nested `sum`s. */
export function differentiate(f: (x: Vector) => Real): Differentiable {
  return (x, gradient) => {
    if (!gradient) return f(x);
    gradient.fill(0);
    const reversal = new Reversal(gradient);
    return reversal.sweep(
      () => f(reversal.watch(x)),
      real(1),
      () => {},
    );
  };
}
