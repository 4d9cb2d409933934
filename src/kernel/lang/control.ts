/** This module holds kernels, variables, loops, branches and reductions. */
import { ARGUMENT_COUNT, type Kernel, type Name, type Operand, type Statement } from "./ir.ts";
import { Tracer, tracer, tracing } from "./tracer.ts";
import {
  Bool,
  Int,
  Real,
  bool,
  copy,
  withRequirements,
  int,
  real,
  type IntLike,
  type RealLike,
  type Value,
} from "./values.ts";

export function kernel(
  shape: { label: string; items: number; workgroup?: boolean },
  body: (item: Int, args: Int[]) => void,
): Kernel {
  const workgroup = shape.workgroup ?? false;
  const trace = new Tracer(workgroup);
  const item = trace.name("int");
  const args = Array.from({ length: ARGUMENT_COUNT }, () => trace.name("int"));
  tracing(trace, () =>
    body(
      new Int(item),
      args.map((arg) => new Int(arg)),
    ),
  );
  return { ...shape, workgroup, item, args, body: trace.block };
}

/** This is somewhere to keep one scalar. */
export interface Cell<T = Real> {
  get(): T;
  set(value: T): void;
}

/** This is a scalar that changes. One declared outside a `forEach` must not be set inside it: use `sum`. */
export class Variable<T extends Value> {
  readonly name: Name;

  constructor(private readonly initial: T) {
    this.name = tracer().name(initial.node.type);
    tracer().emit({ kind: "declare", to: this.name, value: initial.node });
  }

  get(): T {
    return copy(this.initial.wrap(this.name));
  }

  set(value: T): void {
    tracer().emit({ kind: "assign", to: this.name, value: value.node });
  }

  increment(amount: T): void {
    tracer().emit({ kind: "increment", to: this.name, value: amount.node });
  }

  update(change: (value: T) => T): void {
    this.set(change(this.get()));
  }
}

export const variable = <T extends Value>(initial: T) => new Variable(initial);

export function when(condition: Bool, yes: () => void, no: () => void = () => {}): void {
  const trace = tracer();
  trace.emit({
    kind: "branch",
    condition: condition.node,
    yes: trace.within([], yes),
    no: trace.within([], no),
  });
}

/** This is a count, or the half-open interval [from, to). */
export type Range = IntLike | readonly [from: IntLike, to: IntLike];

function emitLoop(range: Range, independent: boolean, body: (i: Int) => void, maxTrips?: number): void {
  const trace = tracer();
  const [from, to] = typeof range === "number" || range instanceof Int ? [0, range] : range;
  const { together } = trace;
  const parallel = independent && together;
  const index = trace.name("int");
  trace.together = together && !parallel;
  const statements = trace.within([], () => body(new Int(index)));
  trace.together = together;
  trace.emit({
    kind: "loop",
    index,
    from: int(from).node,
    to: int(to).node,
    parallel,
    maxTrips,
    body: statements,
  });
}

/** Runs `body` for each index in turn. `maxTrips` bounds the length of a range that is not constant. */
export const loop = (range: Range, body: (i: Int) => void, maxTrips?: number) =>
  emitLoop(range, false, body, maxTrips);

/** Runs `body` for each index in turn, for as long as `condition` holds. */
export const loopWhile = (range: Range, condition: (i: Int) => Bool, body: (i: Int) => void) =>
  loop(range, (i) => {
    tracer().emit({ kind: "while", condition: condition(i).node });
    body(i);
  });

// Constant indices let compilers keep a short vector in registers.
const isShort = (range: Range): range is number =>
  typeof range === "number" && range <= (tracer().together ? 0 : 2);

/** Runs `body` for each index in any order: no iteration may touch what another one writes. */
export function forEach(range: Range, body: (i: Int) => void): void {
  if (!isShort(range)) return emitLoop(range, true, body);
  for (let i = 0; i < range; i++) body(int(i));
}

/** Runs `body` on one thread of a workgroup, for work that cannot be divided. */
export const singleThread = (body: () => void) => forEach(1, body);

/** Adds up what the threads of a workgroup gathered separately during a `forEach`. */
export function acrossThreads(partial: Variable<Real>): Real {
  const value = partial.get();
  if (!tracer().together) return value;
  return new Real(tracer().define("real", (to) => ({ kind: "total", to, value: value.node })));
}

export interface Sum {
  range: Range;
  term: (i: Int) => Real;
  /** The term as the forward pass traced it. */
  traced: { index: Operand; value: Operand };
}

/** This holds what each statement that ends a `sum` added up, so that it can be differentiated. */
export const sums = new WeakMap<Statement, Sum>();

export function sum(range: Range, term: (i: Int) => Real): Real {
  if (isShort(range))
    return Array.from({ length: range }, (_, i) => term(int(i))).reduce((a, b) => a.add(b), real(0));
  const partial = variable(real(0));
  let traced!: Sum["traced"];
  forEach(range, (i) => {
    const value = term(i);
    traced = { index: i.node, value: value.node };
    partial.set(partial.get().add(value));
  });
  const total = acrossThreads(partial);
  sums.set(tracer().block.at(-1)!, { range, term, traced });
  return total;
}

/** Gives the largest term. Every thread of a workgroup goes through them all. */
export function largest(count: number, term: (i: Int) => Real): Real {
  const best = variable(term(int(0)));
  loop([1, count], (i) => best.update((value) => value.max(term(i))));
  return best.get();
}

/**
 * Computes a value and says whether it is defined. WGSL may assume that NaN never occurs, so `log`, `sqrt`,
 * `div` and `requireThat` report their domains here explicitly; overflow is caught from the result's bits.
 */
export function checked(compute: () => RealLike): { value: Real; valid: Bool } {
  const faults = variable(real(0));
  let required = false;
  const note = (condition: Bool) => {
    required = true;
    faults.set(condition.select(faults.get(), 1));
  };
  const value = withRequirements(note, () => copy(real(compute())));
  return { value, valid: (required ? acrossThreads(faults).eq(0) : bool(true)).and(value.isFinite()) };
}
