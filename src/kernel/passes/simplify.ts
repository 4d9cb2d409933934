/**
 * Tidies code that was generated without thought for cost: folds constants, shares repeated values, hands what is
 * written straight to the read that follows, lifts what a loop does not change out of it, and drops what nothing uses.
 */
import {
  observedIn,
  operandsOf,
  readBy,
  rebuilt,
  serialised,
  statesOf,
  substituted,
  tripsOf,
  writtenBy,
  type State,
} from "./dataflow.ts";
import type { Constant, Loop, Memory, Name, Op, Operand, Statement } from "../lang/ir.ts";
import { evaluate } from "../emit/javascript.ts";
import { tracer } from "../lang/tracer.ts";
import { pruned } from "./prune.ts";

type Pure = Extract<Statement, { kind: "let" | "load" }>;

interface Scope {
  block: Statement[];
  /** These are the values that are known here, by what computes them. */
  values: Map<string, Operand>;
  /** This is set for a loop that is sure to run. Nothing leaves any other scope, which may be guarding it. */
  loop?: { trips: number; written: Set<State>; observed: Set<State> };
}

const whole = (value: number): Constant => ({ kind: "constant", type: "int", value });
const isConstant = (x: Operand, value: number) => x.kind === "constant" && x.value === value;

/** This counts the writes to each state, so that only reads with none between them are shared. */
class Versions {
  private clock = 0;
  /** A write at a constant place leaves the other constant places as they were. */
  private readonly latest = new Map<State, { any: number; all: number; places: Map<number, number> }>();

  change(state: State, index?: Operand): void {
    const now = ++this.clock;
    const before = this.latest.get(state);
    if (index?.kind !== "constant" || !before)
      this.latest.set(state, { any: now, all: now, places: new Map() });
    else before.places.set(index.value, (before.any = now));
  }

  /** Names the value that a read gives now. */
  keyOf(state: State, index?: Operand): string {
    if (!this.latest.has(state)) this.change(state);
    const { any, all, places } = this.latest.get(state)!;
    const version = index?.kind === "constant" ? (places.get(index.value) ?? all) : any;
    return `read,${version},${index && serialised(index)}`;
  }
}

class Simplifier {
  private readonly scopes: Scope[] = [];
  private readonly replacements = new Map<Operand, Operand>();
  private readonly depths = new Map<Operand, number>();
  /** These ints are another plus a constant. */
  private readonly shifts = new Map<Operand, [base: Operand, by: number]>();
  private readonly versions = new Versions();

  constructor(private readonly mutable: Set<State>) {}

  scope(block: Statement[], loop?: Scope["loop"]): Statement[] {
    this.scopes.push({ block: [], values: new Map(), loop });
    block.forEach((s) => this.statement(s));
    return this.scopes.pop()!.block;
  }

  private emit(s: Statement, depth = this.scopes.length - 1): void {
    this.scopes[depth].block.push(s);
    const state = writtenBy(s);
    if (!state) return;
    const index = s.kind === "store" ? s.index : undefined;
    this.versions.change(state, index);
    if (s.kind !== "increment" && "value" in s)
      this.scopes[depth].values.set(this.versions.keyOf(state, index), s.value);
  }

  private known(key: string): Operand | undefined {
    return this.scopes.find(({ values }) => values.has(key))?.values.get(key);
  }

  private statement(original: Statement): void {
    const s = substituted(original, (x) => this.replacements.get(x) ?? x);
    // A shader is refused for a constant index out of range, even in code that never runs.
    if ((s.kind === "load" || s.kind === "store") && s.index.kind === "constant")
      s.index = whole(Math.max(0, Math.min(s.memory.length - 1, s.index.value)));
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

  /** A loop of fixed length is made to count from 0, so that loops over the same elements look alike. */
  private loop(s: Loop): void {
    const trips = tripsOf(s);
    if (trips === 0) return;
    const written = statesOf(s.body, writtenBy);
    for (const state of written) this.versions.change(state);
    const index = tracer().name("int");
    this.depths.set(index, this.scopes.length);
    const range = trips ? { from: whole(0), to: whole(trips) } : {};
    const counted: Statement = {
      kind: "let",
      to: s.index,
      op: "add",
      args: [index, trips ? s.from : whole(0)],
    };
    const body = this.scope(
      [counted, ...s.body],
      trips ? { trips, written, observed: observedIn(s.body) } : undefined,
    );
    this.emit({ ...s, ...range, index, body });
  }

  /** Gives the outermost scope that something can move to, if it uses these operands and `passes` the loops on its way. */
  private depthFor(operands: Operand[], passes: (loop: NonNullable<Scope["loop"]>) => boolean): number {
    const least = Math.max(0, ...operands.map((x) => this.depths.get(x) ?? 0));
    let depth = this.scopes.length - 1;
    while (depth > least && this.scopes[depth].loop && passes(this.scopes[depth].loop!)) depth--;
    return depth;
  }

  private computed(op: Op, a: Operand, b: Operand): Operand {
    return this.pure({ kind: "let", to: tracer().name(a.type), op, args: [a, b] });
  }

  /** Adding the same amount n times becomes one product, which also rounds less. */
  private increment(to: Name, amount: Operand): void {
    if (isConstant(amount, 0)) return;
    // A sum that began in an outer scope stays a sum, which later passes can put off.
    const before = this.scopes.at(-1)!.values.get(this.versions.keyOf(to));
    if (before) return this.emit({ kind: "assign", to, value: this.computed("add", before, amount) });
    const depth = this.depthFor([amount], ({ observed }) => !observed.has(to));
    const times = this.scopes.slice(depth + 1).reduce((product, { loop }) => product * loop!.trips, 1);
    const value = this.computed("mul", amount, { kind: "constant", type: to.type, value: times });
    this.emit({ kind: "increment", to, value }, depth);
  }

  private element(memory: Memory, index: Operand): Operand | undefined {
    if (memory.space !== "table" || this.mutable.has(memory)) return undefined;
    const { values } = memory;
    // Generated programs are full of vectors of zeros and of ones.
    if (index.kind === "name" && values.some((x) => x !== values[0])) return undefined;
    return { kind: "constant", type: "real", value: values[index.kind === "name" ? 0 : index.value] ?? 0 };
  }

  private folded(s: Pure): Operand | undefined {
    if (s.kind === "load") return this.element(s.memory, s.index);
    const [first, ...others] = s.args;
    if (s.op === "copy" && !this.mutable.has(first as Name)) return first;
    if (s.op === "select" && first.kind === "constant") return others[first.value ? 0 : 1];
    if (s.op === "add" || s.op === "mul") {
      const neutral = s.args.findIndex((x) => isConstant(x, Number(s.op === "mul")));
      if (neutral >= 0) return s.args[1 - neutral];
    }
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

  /** Writes an int plus or minus constants as one sum, so that Stan's n − 1 is the loop's own index again. */
  private gathered(s: Pure): Pure {
    if (s.kind === "load" || s.to.type !== "int" || (s.op !== "add" && s.op !== "sub")) return s;
    const [x, shift] = s.op === "add" && s.args[0].kind === "constant" ? s.args.toReversed() : s.args;
    if (shift.kind !== "constant") return s;
    const [base, before] = this.shifts.get(x) ?? [x, 0];
    const by = (before + (s.op === "add" ? shift.value : -shift.value)) | 0;
    this.shifts.set(s.to, [base, by]);
    return { ...s, op: "add", args: [base, whole(by)] };
  }

  private pure(given: Pure): Operand {
    const s = this.gathered(given);
    const folded = this.folded(s);
    if (folded) return folded;
    const state = readBy(s);
    const operands = operandsOf(s);
    const key =
      s.kind === "load"
        ? this.versions.keyOf(s.memory, s.index)
        : state
          ? this.versions.keyOf(state)
          : [s.op, ...operands.map(serialised)].join();
    const earlier = this.known(key);
    if (earlier) return earlier;
    const depth = this.depthFor(operands, ({ written }) => !state || !written.has(state));
    this.depths.set(s.to, depth);
    this.scopes[depth].values.set(key, s.to);
    this.emit(s, depth);
    return s.to;
  }
}

/** The block's only results are what it writes to `outputs`. It must run on one thread, and have no `loopWhile`. */
export const simplified = (block: Statement[], outputs: State[]) =>
  pruned(new Simplifier(statesOf(block, writtenBy)).scope(block), outputs);
