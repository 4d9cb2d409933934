/**
 * This module implements reverse-mode differentiation of code with variables, memory, loops and branches, at a fixed
 * multiple of its cost. The reverse sweep recomputes what it can, and the forward sweep tapes only those reads whose
 * state is overwritten later. A loop that does nothing but add to the objective is put off until the reverse sweep,
 * where each iteration is run and reversed at once. So a sum over data needs no tape, and a recurrence needs a few
 * values for each step.
 */
import { loop, variable, when, type Variable } from "../lang/control.ts";
import {
  Usage,
  blocksOf,
  isCompound,
  madeBy,
  operandsOf,
  readBy,
  rebuilt,
  statesOf,
  tripsOf,
  writtenBy,
  type Compound,
  type State,
} from "../passes/dataflow.ts";
import { renamed } from "../passes/rename.ts";
import { withUndoLog, type UndoLog } from "./undo-log.ts";
import { RULES } from "./gradient.ts";
import { walk, type Local, type Memory, type Name, type Operand, type Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Bool, Int, Real, int, real, unchecked } from "../lang/values.ts";
import { Store } from "../lang/vectors.ts";

/** Finds the names, variables and memories that depend on `input`. */
function activeIn(block: Statement[], input: Memory): Set<State> {
  const followers = new Map<State | Operand, State[]>();
  for (const s of walk(block)) {
    const to = madeBy(s);
    if (!to || ("type" in to && to.type !== "real")) continue;
    if (s.kind === "let" && (s.op === "stopGradient" || s.op === "floor")) continue;
    for (const from of s.kind === "load" ? [s.memory] : operandsOf(s))
      if (!followers.get(from)?.push(to)) followers.set(from, [to]);
  }
  const active = new Set<State>([input]);
  for (const state of active) followers.get(state)?.forEach((follower) => active.add(follower));
  return active;
}

const namesIn = (block: Statement[]) => new Set([...walk(block)].flatMap(operandsOf));

class Sweeps {
  private readonly usage: Usage;
  private readonly deferred = new Set<Statement>();
  /** Each block pushes these as it ends, and its reversal pops them as it begins. */
  private readonly taped = new Map<Statement[], Name[]>();
  private readonly tape: Local = { space: "private", length: 0 };
  private readonly top = variable(int(0));
  /** This is the block of the reverse sweep to which each name's adjoint belongs. */
  private readonly homes = new Map<Operand, Statement[]>();
  /** An adjoint is a plain value until an inner block adds to it. */
  private readonly adjoints = new Map<Operand, Real>();
  private readonly accumulators = new Map<Operand, Variable<Real>>();

  constructor(
    private readonly log: UndoLog,
    private readonly sums: Name[],
    private readonly active: Set<State>,
    private readonly shadows: Map<State, Store>,
  ) {
    this.usage = new Usage(log.block, sums);
  }

  /** Emits a block and then its reversal, in one scope. */
  both(block: Statement[]): void {
    const trace = tracer();
    const reversal = trace.within([], () => this.reverse(block));
    this.forward(block);
    reversal.forEach((s) => trace.emit(s));
    this.tape.length += this.tapeLength(block);
  }

  private forward(block: Statement[]): void {
    const trace = tracer();
    for (const s of block) {
      if (this.deferred.has(s)) continue;
      trace.emit(isCompound(s) ? rebuilt(s, (inner) => trace.within([], () => this.forward(inner))) : s);
    }
    const names = this.taped.get(block) ?? [];
    if (names.length === 0) return;
    const record = new Store(this.tape, this.top.get());
    names.forEach((name, k) => record.set(k, name.type === "int" ? new Int(name).toReal() : new Real(name)));
    this.top.increment(int(names.length));
  }

  private tapeLength(block: Statement[]): number {
    let length = this.taped.get(block)?.length ?? 0;
    for (const s of block) {
      if (!isCompound(s) || this.deferred.has(s)) continue;
      const inner = Math.max(...blocksOf(s).map((each) => this.tapeLength(each)));
      const times = s.kind === "loop" ? (tripsOf(s) ?? s.maxTrips) : 1;
      if (inner > 0 && times === undefined)
        throw new Error("A loop that is taped needs a bound on its length.");
      length += inner * (times ?? 0);
    }
    return length;
  }

  /** State that is written from position `horizon` on has changed by the time that this block is reversed. */
  private reverse(block: Statement[], horizon?: number): void {
    for (const s of block) {
      if (s.kind === "let" || s.kind === "load" || s.kind === "declare") this.homes.set(s.to, tracer().block);
    }
    for (const s of block.toReversed()) {
      if (isCompound(s)) this.reverseCompound(s, horizon ?? this.usage.positionOf(s));
      else if (s.kind === "let" || s.kind === "load") this.reverseValue(s);
      else if (this.active.has(writtenBy(s)!)) this.reverseWrite(s as Extract<Statement, { value: Operand }>);
    }
  }

  private reverseValue(s: Extract<Statement, { kind: "let" | "load" }>): void {
    const own = this.adjoints.get(s.to);
    const gathered = this.accumulators.get(s.to)?.get();
    const adjoint = own && gathered ? own.add(gathered) : (own ?? gathered);
    if (!adjoint) return;
    if (s.kind === "load") return this.shadows.get(s.memory)!.increment(new Int(s.index), adjoint);
    if (s.op === "copy") return this.accumulator(s.args[0]).increment(adjoint);
    const [a, b] = s.args.map((arg) => new Real(arg));
    const shares = RULES[s.op]!(adjoint, new Real(s.to), a, b);
    s.args.forEach((arg, k) => this.accumulate(arg, shares[k]));
  }

  private reverseWrite(s: Extract<Statement, { value: Operand }>): void {
    if (s.kind !== "store" && this.sums.includes(s.to)) return this.accumulate(s.value, () => real(1));
    if (s.kind === "store" && this.log.replaced.has(s))
      tracer().emit({ ...s, value: this.log.replaced.get(s)! });
    const cell =
      s.kind === "store" ? this.shadows.get(s.memory)!.cell(new Int(s.index)) : this.accumulator(s.to);
    const adjoint = cell.get();
    if (s.kind !== "increment") cell.set(real(0));
    this.accumulate(s.value, () => adjoint);
  }

  private accumulate(to: Operand, share: () => Real): void {
    if (!this.active.has(to as Name)) return;
    if (this.homes.get(to) !== tracer().block) return this.accumulator(to).increment(share());
    this.adjoints.set(to, this.adjoints.get(to)?.add(share()) ?? share());
  }

  private accumulator(of: Operand): Variable<Real> {
    if (!this.accumulators.has(of))
      tracer().within(this.homes.get(of)!, () => this.accumulators.set(of, variable(real(0))));
    return this.accumulators.get(of)!;
  }

  private reverseCompound(s: Compound, horizon: number): void {
    const trace = tracer();
    const { usage } = this;
    const unchanged = (state: State) =>
      usage.owns(s, state) || usage.isFinal(state, horizon) || this.log.logged.has(state);
    if (usage.onlyAdds(s) && [...statesOf([s], readBy)].every(unchanged)) {
      this.deferred.add(s);
      return trace.emit(rebuilt(s, (block) => trace.within([], () => this.both(block))));
    }
    const [first, second] = blocksOf(s).map((block) => this.reversedApart(block, horizon));
    const emit = (block: Statement[]) => () => block.forEach((inner) => trace.emit(inner));
    if (first.length === 0 && !second?.length) return;
    if (s.kind === "branch") return when(new Bool(s.condition), emit(first), emit(second));
    const from = new Int(s.from);
    const to = new Int(s.to);
    const backwards = (k: Int) => {
      trace.emit({ kind: "let", to: s.index, op: "sub", args: [from.add(to).sub(1).node, k.node] });
      emit(first)();
    };
    loop([from, to], backwards, s.maxTrips);
  }

  /**
   * Gives the reversal of a block whose names are out of scope by then, so that it must define again those that it
   * needs.
   */
  private reversedApart(block: Statement[], horizon: number): Statement[] {
    const trace = tracer();
    const reversal = trace.within([], () => this.reverse(block, horizon));
    const needed = namesIn(reversal);
    const recomputed: Statement[] = [];
    const taped: Name[] = [];
    // As this block's reversal begins, logged memory is as the block left it.
    const overwritten = new Set<State>();
    const isIntact = (state: State) =>
      this.log.logged.has(state) ? !overwritten.has(state) : this.usage.isFinal(state, horizon);
    for (const s of block.toReversed()) {
      if (this.log.logged.size > 0) statesOf([s], writtenBy).forEach((state) => overwritten.add(state));
      if ((s.kind !== "let" && s.kind !== "load") || !needed.has(s.to)) continue;
      const state = readBy(s);
      if (state && !isIntact(state)) taped.push(s.to);
      else {
        recomputed.push(s);
        operandsOf(s).forEach((operand) => needed.add(operand));
      }
    }
    this.taped.set(block, taped);
    const pops = trace.within([], () => {
      if (taped.length === 0) return;
      this.top.increment(int(-taped.length));
      const record = new Store(this.tape, this.top.get());
      taped.forEach((to, k) =>
        trace.emit({ kind: "let", to, op: to.type === "int" ? "toInt" : "copy", args: [record.at(k).node] }),
      );
    });
    return [...pops, ...recomputed.reverse(), ...reversal];
  }
}

/**
 * Emits a simplified block, and returns the gradient with respect to `input` of what it adds to `sums`. The block may
 * write no other state from outside, and must fill its working memory wherever that begins a new life.
 */
export function withAdjoint(block: Statement[], input: Memory, sums: Name[]): Store {
  const active = activeIn(block, input);
  const shadows = new Map<State, Store>();
  for (const state of active) {
    if (!("space" in state)) continue;
    shadows.set(state, new Store({ space: "private", length: state.length }));
    shadows.get(state)!.fill(0);
  }
  const log = withUndoLog(block, sums, active);
  const sweeps = tracer().within([], () =>
    unchecked(() => new Sweeps(log, sums, active, shadows).both(log.block)),
  );
  // The reverse sweep defines some names a second time.
  renamed(sweeps).forEach((s) => tracer().emit(s));
  return shadows.get(input)!;
}
