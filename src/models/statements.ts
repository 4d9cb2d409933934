/** Traces statements. Loops stay loops, whatever the size of the data. */
import { int, loop, real, variable, type Int } from "../kernel/index.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { TYPES, type Bounds } from "./constraints.ts";
import { Region, noneTaken, repeatWhile, unlessTaken, type Exit } from "./control-flow.ts";
import type { Span } from "./error.ts";
import { Evaluator } from "./expressions.ts";
import { part } from "./indexing.ts";
import { transposed } from "./library/algebra.ts";
import { binary, truthOf } from "./library/operators.ts";
import { LIMITS, count } from "./limits.ts";
import { fail, lowering } from "./lowering.ts";
import type { PrintLog } from "./print-log.ts";
import { capacityFound, foundVarying, retraceAsVarying, retraceWithCapacity } from "./retrace.ts";
import {
  lastAssignments,
  rootOf,
  sizesOf,
  someNode,
  targetsOf,
  type Declaration,
  type Expression,
  type Statement,
} from "./syntax/ast.ts";
import { leavesOf } from "./tuples.ts";
import type { Returns } from "./user-functions.ts";
import {
  RANKS,
  allocated,
  arrayRank,
  cell,
  changingSize,
  copied,
  copyInto,
  each,
  eachIndex,
  expecting,
  isScalar,
  keepingGaps,
  realAt,
  sameShape,
  scalar,
  typeName,
  type Shape,
  type Value,
} from "./value.ts";
import { hasVaryingSize } from "./varying-sizes.ts";

export type Of<Kind> = Extract<Statement, { kind: Kind }>;

/** A loop that is taped, and whose length the data settle, is first allowed this many iterations, and then more as it needs them. */
const FIRST_ITERATIONS = 20;
/** The cost of a loop of unknown length is reckoned for this many. */
const LIKELY_ITERATIONS = 30;

/** Says whether these statements give a density of zero before they do anything else. */
function rejects(statements: Statement[]): boolean {
  const s = statements.find(({ kind }) => kind !== "print");
  if (!s) return false;
  if (s.kind === "block") return rejects(s.body);
  if (s.kind === "increment") return s.value.kind === "call" && s.value.name === "negative_infinity";
  return s.kind === "reject" || s.kind === "fatal_error";
}

const messageOf = (words: (string | undefined)[]) =>
  words.length > 0 ? `: ${words.map((word) => word ?? "…").join("")}` : " here.";

/** This is what belongs to the blocks of the program, or to one call of a function. */
export class Frame {
  /** This holds the declaration of each variable, and the number of enclosing branches that depend on a parameter. */
  readonly declared = new Map<string, { declaration: Declaration; depth: number }>();
  /** These variables have assignments still to be traced, the last of which ends at `until` in the source. */
  readonly unsealed = new Set<{ until: number; seal(): void }>();
  /** These are the jumps traced so far that leave a region which is still open. */
  exits: Exit[] = [];
  loop?: { whole: Region; iteration: Region };

  /** `autodiff` says that Stan would not take the real variables for data. */
  constructor(readonly call?: { returns: Returns; autodiff: boolean }) {}
}

export abstract class Executor extends Evaluator {
  /** This says whether a variable can depend on the parameters. */
  sampling = false;
  /** Without this, print statements do nothing. */
  printLog?: PrintLog;
  protected frame = new Frame();
  /** This counts the branches that depend on a parameter, but whose other side has a density of zero. */
  protected guardDepth = 0;
  /** A while loop that is not differentiated is first allowed this many iterations. */
  protected readonly untapedIterations: number = LIMITS.untapedIterations;

  /** Traces a statement that adds to the density or calls a function. */
  protected abstract effect(s: Of<"increment" | "tilde" | "call">): void;

  shapeOf(s: Declaration): Shape {
    const { base } = TYPES[s.type];
    const dims = sizesOf(s).map((size) => lowering().at(size, () => changingSize(this.value(size))));
    return { base, dims: s.inner.length < RANKS[base] ? [...dims, dims.at(-1)!] : dims };
  }

  boundsOf({ bounds }: Declaration): Bounds {
    return Object.fromEntries(Object.entries(bounds).map(([key, bound]) => [key, this.value(bound)]));
  }

  /**
   * Says whether the statements are sure to end in a jump. Names are not removed as their scopes end: the checker has
   * seen to those.
   */
  run(statements: Statement[], assigned = lastAssignments(statements)): boolean {
    const { frame } = this;
    for (const [k, s] of statements.entries()) {
      const before = frame.exits.length;
      const jumped = lowering().at(s, () =>
        s.kind === "declaration" ? this.declare(s, assigned.get(s.name)) : this.command(s),
      );
      for (const pending of frame.unsealed)
        if (pending.until <= s.to && frame.unsealed.delete(pending)) pending.seal();
      if (jumped) return true;
      const exits = frame.exits.slice(before);
      if (exits.length === 0 || k === statements.length - 1) continue;
      const depth = Number(exits.some(({ varying }) => varying));
      this.paramBranchDepth += depth;
      let restJumps = false;
      unlessTaken(exits, () => (restJumps = this.run(statements.slice(k + 1), assigned)));
      this.paramBranchDepth -= depth;
      return restJumps;
    }
    return false;
  }

  /** Ends the run with `reason` if this is reached, or rejects the point if that depends on the parameters. */
  protected abort(reason: string): void {
    if (this.paramBranchDepth > 0) lowering().require(real(0).gt(0), reason);
    else lowering().insist(variable(int(1)).get(), 0, 0, () => reason);
  }

  assign(to: Value, from: Value): void {
    const promoted = to.base === "real" && from.base === "int";
    const sameRank = to.dims.length === from.dims.length && to.slots?.length === from.slots?.length;
    if ((to.base !== from.base && !promoted) || !sameRank) {
      const remedy =
        to.dims.length === 1 && from.dims.length === 1 && to.base !== "int"
          ? " Convert it with to_vector, to_row_vector or to_array_1d."
          : "";
      fail(`A value of type ${typeName(from)} cannot be assigned to one of type ${typeName(to)}.${remedy}`);
    }
    if (to.slots) return to.slots.forEach((slot, k) => this.assign(slot, from.slots![k]));
    sameShape(to, from, "The two sides of an assignment");
    copyInto(to, from);
  }

  private declare(s: Declaration, lastAssignment: number | undefined): void {
    const mutable = lastAssignment !== undefined;
    const shape = this.shapeOf(s);
    const initial = s.value && this.value(s.value);
    const isInt = shape.base === "int";
    const unset = isInt ? 0 : lowering().unset;
    const memory = isScalar(shape) ? cell(shape.base, unset) : allocated(shape);
    const [declared, seal] = keepingGaps(memory, { unset: initial ? undefined : unset });
    this.frame.unsealed.add({ until: lastAssignment ?? 0, seal });
    if (initial) this.assign(declared, initial);
    else if (!isScalar(shape)) eachIndex(shape.dims, (index) => memory.set!(index, real(unset)));
    // What is never assigned to again is simply its value, so that a size can be named.
    const same = initial && !mutable && (isScalar(shape) || (initial.known && initial.base === shape.base));
    const value = !same
      ? declared
      : isScalar(shape) && initial.base !== shape.base
        ? scalar(realAt(initial))
        : initial;
    const varying =
      initial?.varying ||
      hasVaryingSize(shape) ||
      (this.sampling && (isInt ? foundVarying(s) : mutable || !initial));
    this.scope.set(s.name, { ...value, varying, autodiff: this.frame.call?.autodiff ?? this.sampling });
    this.frame.declared.set(s.name, { declaration: s, depth: this.paramBranchDepth });
  }

  /** Says whether the statement is sure to end in a jump. */
  private command(s: Exclude<Statement, Declaration>): boolean | void {
    const { frame } = this;
    switch (s.kind) {
      case "assignment":
        return this.assignment(s);
      case "increment":
      case "tilde":
      case "call":
        return this.effect(s);
      case "for":
        return this.loop(s);
      case "while":
        return this.repeat(s, () => this.value(s.condition));
      case "if": {
        const condition = this.value(s.condition);
        const jumps: boolean[] = [];
        const side = (body: Statement[], other: Statement[]) => () => {
          const isGuard = Number(!!condition.varying && rejects(other));
          this.guardDepth += isGuard;
          jumps.push(this.run(body));
          this.guardDepth -= isGuard;
        };
        lowering().at(s.condition, () => this.choose(condition, side(s.yes, s.no), side(s.no, s.yes)));
        return jumps.every(Boolean);
      }
      case "block":
        return this.run(s.body);
      case "break":
        return this.leave(frame.loop!.whole);
      case "continue":
        return this.leave(frame.loop!.iteration);
      case "return":
        if (s.value) frame.call!.returns.give(this.value(s.value), this.paramBranchDepth);
        return this.leave(frame.call!.returns);
      case "reject":
        return lowering().require(real(0).gt(0), `The program rejects${messageOf(s.words)}`);
      case "fatal_error":
        return this.abort(`The program stops${messageOf(s.words)}`);
      case "print": {
        const args = [...s.args];
        return this.printLog?.write(s.words.map((word) => word ?? this.value(args.shift()!)));
      }
    }
  }

  private leave(region: Region): true {
    this.frame.exits.push(region.leave(this.paramBranchDepth));
    return true;
  }

  private assignment({ left, op, value }: Of<"assignment">): void {
    const names = targetsOf(left).map((target) => (rootOf(target) as { name: string }).name);
    const to = this.place(left);
    const given = this.element(value, left.kind === "indexed");
    for (const [k, part] of leavesOf(to).entries()) {
      const name = names[k];
      const source = leavesOf(given)[k] ?? given;
      if (part.base !== "int" || !this.sampling || this.scope.get(name)!.varying) continue;
      const { declaration, depth } = this.frame.declared.get(name)!;
      if (source.varying || part.varying || this.paramBranchDepth > depth) retraceAsVarying(declaration);
    }
    const from = op ? this.arithmetic(op, isScalar(to) ? scalar(to.at([])) : to, given) : given;
    // The right side is read as it was before any element is written.
    const overlaps =
      someNode(value, (node) => node.kind === "variable" && names.includes(node.name)) ||
      (op !== undefined && (left.kind === "indexed" || (op === "*" && !isScalar(given))));
    this.assign(to, overlaps ? copied(from) : from);
  }

  private loop(s: Of<"for">): void {
    const { name, over, high, body } = s;
    const whole = new Region(this.paramBranchDepth + Number(this.isVarying(s)));
    const visit = (value: Value) => {
      this.scope.set(name, value);
      this.iteration(s, whole, () => this.run(body));
    };
    if (high) {
      const bound = (end: Expression) =>
        lowering().at(end, () => expecting("int", this.value(end), "A loop's bound"));
      const start = bound(over);
      const changed = lastAssignments(body);
      // Stan reads the upper bound again before each iteration.
      const moves = someNode(high, (node) => node.kind === "variable" && changed.has(node.name));
      const end = moves ? undefined : bound(high);
      if (!end || start.varying || end.varying) return this.countUp(s, start, () => end ?? bound(high));
      const [first, last] = [start, end].map((value) => value.at([]) as Int);
      const { n, max } = lowering().size(last.sub(first).add(1));
      if (max > 0) loop([first, first.add(n)], (i) => visit(scalar(i)), max);
      return;
    }
    const items = expecting("container", this.value(over), "What a loop goes through");
    if (hasVaryingSize(items) && !this.isVarying(s)) retraceAsVarying(s);
    const element = (value: Value) => visit({ ...value, varying: items.varying });
    if (arrayRank(items) > 0) each(items.dims[0], (i) => element(part(items, i)));
    else {
      const byColumns = transposed(items);
      eachIndex(byColumns.dims, (index) => element(scalar(byColumns.at(index))));
    }
  }

  /** Traces a for loop whose length is not known as it begins. */
  private countUp(s: Of<"for">, start: Value, end: () => Value): void {
    const next = variable(start.at([]) as Int);
    this.repeat(s, () => {
      const last = end();
      const index = { ...scalar(next.get()), varying: start.varying || last.varying || this.isVarying(s) };
      next.increment(int(1));
      this.scope.set(s.name, index);
      return { ...binary("<=", index, last), varying: index.varying };
    });
  }

  private isVarying(s: Span): boolean {
    return this.sampling && foundVarying(s);
  }

  private repeat(s: Of<"for" | "while">, condition: () => Value): void {
    const varying = this.isVarying(s);
    const whole = new Region(this.paramBranchDepth + Number(varying));
    const first = this.sampling ? FIRST_ITERATIONS : this.untapedIterations;
    const limit = varying ? LIMITS.iterations : (capacityFound(s) ?? first);
    const running = variable(int(1));
    const turn = () => {
      const exits = this.iteration(s, whole, () => {
        const holds = condition();
        if (holds.varying && this.sampling && !varying) retraceAsVarying(s);
        const body = () => this.run(s.body);
        const stop = () => running.set(int(0));
        if (holds.known) this.choose(holds, body, stop);
        else lowering().branch(truthOf(holds), holds.varying ?? false, body, stop);
      });
      if (exits.length > 0) running.update((before) => before.mul(noneTaken(exits).select(1, 0).toInt()));
    };
    repeatWhile(
      varying && lowering().boundsCheck ? 1 : limit,
      () => running.get().eq(1),
      turn,
      varying || !this.sampling ? LIKELY_ITERATIONS : limit,
    );
    if (varying)
      lowering().require(running.get().eq(0), `This loop reaches the limit of ${count(limit)} iterations.`);
    else
      lowering().insist(running.get(), 0, 0, () =>
        limit < LIMITS.work ? retraceWithCapacity(s, 5 * limit) : "This loop does not end.",
      );
  }

  /** Traces one iteration of a loop, which is skipped once the loop has been left. Gives the jumps that leave it. */
  private iteration(s: Span, whole: Region, body: () => void): Exit[] {
    const { frame } = this;
    const { loop: outer, exits: earlier } = frame;
    const varying = this.isVarying(s);
    let iteration!: Region;
    frame.exits = [];
    this.paramBranchDepth += Number(varying);
    const block = tracer().within([], () => {
      iteration = new Region(this.paramBranchDepth);
      frame.loop = { whole, iteration };
      body();
    });
    this.paramBranchDepth -= Number(varying);
    const exits = frame.exits.filter(({ region }) => region !== iteration);
    // A jump that depends on the parameters makes each later iteration depend on them too.
    if (this.sampling && !varying && exits.some((exit) => exit.varying)) retraceAsVarying(s);
    frame.loop = outer;
    frame.exits = [...earlier, ...exits.filter(({ region }) => region !== whole)];
    unlessTaken(exits, () => block.forEach((statement) => tracer().emit(statement)));
    return exits;
  }
}
