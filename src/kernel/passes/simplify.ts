/**
 * Tidies code that was generated without thought for cost: folds constants, shares repeated values, lifts what a loop
 * does not change out of it, and drops what nothing uses.
 */
import {
  isCompound,
  operandsOf,
  readBy,
  rebuilt,
  statesOf,
  substituted,
  tripsOf,
  writtenBy,
  type State,
} from "./dataflow.ts";
import type { Loop, Name, Operand, Statement } from "../lang/ir.ts";
import { evaluate } from "../emit/javascript.ts";
import { tracer } from "../lang/tracer.ts";

type Pure = Extract<Statement, { kind: "let" | "load" }>;

interface Scope {
  block: Statement[];
  /** These are the names defined here, by what they compute. */
  values: Map<string, Name>;
  /** This is set for a loop that is sure to run. Nothing leaves any other scope, which may be guarding it. */
  loop?: {
    trips: number;
    written: Set<State>;
    /** These are read, or written other than by adding. */ seen: Set<State>;
  };
}

class Simplifier {
  private readonly scopes: Scope[] = [];
  private readonly replacements = new Map<Operand, Operand>();
  private readonly depths = new Map<Operand, number>();
  /** Changes with each write, so that only reads with none between them are shared. */
  private readonly versions = new Map<State, number>();
  private clock = 0;

  constructor(private readonly mutable: Set<State>) {}

  scope(block: Statement[], loop?: Scope["loop"]): Statement[] {
    this.scopes.push({ block: [], values: new Map(), loop });
    block.forEach((s) => this.statement(s));
    return this.scopes.pop()!.block;
  }

  private emit(s: Statement, depth = this.scopes.length - 1): void {
    const state = writtenBy(s);
    if (state) this.versions.set(state, ++this.clock);
    this.scopes[depth].block.push(s);
  }

  private statement(original: Statement): void {
    const s = substituted(original, (x) => this.replacements.get(x) ?? x);
    switch (s.kind) {
      case "let":
      case "load":
        return void this.replacements.set(s.to, this.pure(s));
      case "store":
      case "declare":
      case "assign":
        return this.emit(s);
      case "increment":
        return this.increment(s.to, s.value);
      case "loop":
        return this.loop(s);
      case "branch":
        if (s.condition.kind === "name") return this.emit(rebuilt(s, (block) => this.scope(block)));
        return (s.condition.value ? s.yes : s.no).forEach((inner) => this.statement(inner));
      default:
        throw new Error(`Cannot simplify a ${s.kind} statement.`);
    }
  }

  private loop(s: Loop): void {
    const trips = tripsOf(s);
    if (trips === 0) return;
    const written = statesOf(s.body, writtenBy);
    const seen = statesOf(s.body, (inner) =>
      inner.kind === "increment" ? undefined : (writtenBy(inner) ?? readBy(inner)),
    );
    for (const state of written) this.versions.set(state, ++this.clock);
    this.depths.set(s.index, this.scopes.length);
    this.emit({ ...s, body: this.scope(s.body, trips ? { trips, written, seen } : undefined) });
  }

  /** Gives the outermost scope that something can move to, if it uses these operands and `passes` the loops on its way. */
  private depthFor(operands: Operand[], passes: (loop: NonNullable<Scope["loop"]>) => boolean): number {
    const least = Math.max(0, ...operands.map((x) => this.depths.get(x) ?? 0));
    let depth = this.scopes.length - 1;
    while (depth > least && this.scopes[depth].loop && passes(this.scopes[depth].loop!)) depth--;
    return depth;
  }

  /** Adding the same amount n times becomes one product, which also rounds less. */
  private increment(to: Name, amount: Operand): void {
    if (amount.kind === "constant" && amount.value === 0) return;
    const depth = this.depthFor([amount], ({ seen }) => !seen.has(to));
    const times = this.scopes.slice(depth + 1).reduce((product, { loop }) => product * loop!.trips, 1);
    const args: Operand[] = [amount, { kind: "constant", type: to.type, value: times }];
    const value =
      times === 1 ? amount : this.pure({ kind: "let", to: tracer().name(to.type), op: "mul", args });
    this.emit({ kind: "increment", to, value }, depth);
  }

  private folded(s: Pure): Operand | undefined {
    if (s.kind === "load") return undefined;
    const [first, ...others] = s.args;
    if (s.op === "copy" && !this.mutable.has(first as Name)) return first;
    if (s.op === "select" && first.kind === "constant") return others[first.value ? 0 : 1];
    if (!s.args.every((x) => x.kind === "constant")) return undefined;
    return {
      kind: "constant",
      type: s.to.type,
      value: evaluate(
        s.to.type,
        s.op,
        s.args.map((x) => x.value),
      ),
    };
  }

  private pure(s: Pure): Operand {
    const folded = this.folded(s);
    if (folded) return folded;
    const state = readBy(s);
    const operands = operandsOf(s);
    if (state && !this.versions.has(state)) this.versions.set(state, ++this.clock);
    const key = [
      s.kind === "let" ? s.op : s.kind,
      state && this.versions.get(state),
      ...operands.map((x) => (x.kind === "name" ? `v${x.id}` : x.value)),
    ].join();
    const earlier = this.scopes.find(({ values }) => values.has(key))?.values.get(key);
    if (earlier) return earlier;
    const depth = this.depthFor(operands, ({ written }) => !state || !written.has(state));
    this.depths.set(s.to, depth);
    this.scopes[depth].values.set(key, s.to);
    this.emit(s, depth);
    return s.to;
  }
}

/** Keeps only what leads to a write to one of `outputs`. */
function pruned(block: Statement[], outputs: State[]): Statement[] {
  const makers = new Map<State, Statement[]>();
  const parents = new Map<Statement, Statement>();
  const index = (statements: Statement[], parent?: Statement) => {
    for (const s of statements) {
      if (parent) parents.set(s, parent);
      if (isCompound(s)) rebuilt(s, (inner) => index(inner, s));
      const made = s.kind === "let" || s.kind === "load" ? s.to : writtenBy(s);
      if (made && !makers.get(made)?.push(s)) makers.set(made, [s]);
    }
    return statements;
  };
  index(block);

  const live = new Set<Statement>();
  const need = (state: State) => {
    makers.get(state)?.forEach((s) => live.add(s));
    makers.delete(state);
  };
  outputs.forEach(need);
  for (const s of live) {
    if (parents.has(s)) live.add(parents.get(s)!);
    if (s.kind === "load") need(s.memory);
    for (const x of operandsOf(s)) if (x.kind === "name") need(x);
  }
  const kept = (statements: Statement[]): Statement[] =>
    statements.filter((s) => live.has(s)).map((s) => (isCompound(s) ? rebuilt(s, kept) : s));
  return kept(block);
}

/**
 * Traces `body`, whose only results are what it writes to `outputs`. It must run on one thread, and have no
 * `loopWhile`.
 */
export function simplified(outputs: State[], body: () => void): Statement[] {
  const block = tracer().within([], body);
  return pruned(new Simplifier(statesOf(block, writtenBy)).scope(block), outputs);
}
