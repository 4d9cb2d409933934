/** This module finds what statements read and write, for the passes that rewrite a traced block. */
import { walk, type Loop, type Memory, type Name, type Operand, type Statement } from "../lang/ir.ts";

/** This is what can change: a variable, or memory. */
export type State = Name | Memory;
export type Compound = Extract<Statement, { kind: "loop" | "branch" }>;

export const isCompound = (s: Statement): s is Compound => s.kind === "loop" || s.kind === "branch";

export const blocksOf = (s: Compound): Statement[][] => (s.kind === "loop" ? [s.body] : [s.yes, s.no]);

/** Gives the same loop or branch around other blocks. */
export const rebuilt = (s: Compound, change: (block: Statement[]) => Statement[]): Compound =>
  s.kind === "loop" ? { ...s, body: change(s.body) } : { ...s, yes: change(s.yes), no: change(s.no) };

/** Gives the operands of the statement itself, not those of its blocks. */
export function operandsOf(s: Statement): Operand[] {
  switch (s.kind) {
    case "let":
      return s.args;
    case "load":
      return [s.index];
    case "store":
      return [s.index, s.value];
    case "loop":
      return [s.from, s.to];
    case "branch":
    case "while":
      return [s.condition];
    case "hostCall":
      return [];
    default:
      return [s.value];
  }
}

/** Gives the statement with each of its own operands changed. */
export function substituted<S extends Statement>(s: S, change: (x: Operand) => Operand): S;
export function substituted(s: Statement, change: (x: Operand) => Operand): Statement {
  switch (s.kind) {
    case "let":
      return { ...s, args: s.args.map(change) };
    case "load":
      return { ...s, index: change(s.index) };
    case "store":
      return { ...s, index: change(s.index), value: change(s.value) };
    case "loop":
      return { ...s, from: change(s.from), to: change(s.to) };
    case "branch":
    case "while":
      return { ...s, condition: change(s.condition) };
    case "hostCall":
      return { ...s };
    default:
      return { ...s, value: change(s.value) };
  }
}

export function writtenBy(s: Statement): State | undefined {
  if (s.kind === "store") return s.memory;
  return s.kind === "declare" || s.kind === "assign" || s.kind === "increment" ? s.to : undefined;
}

/** A variable is read only by a copy. So may a plain name be, which then counts as state that is never written. */
export function readBy(s: Statement): State | undefined {
  if (s.kind === "load") return s.memory;
  return s.kind === "let" && s.op === "copy" && s.args[0].kind === "name" ? s.args[0] : undefined;
}

export function statesOf(block: Statement[], access: (s: Statement) => State | undefined): Set<State> {
  const states = new Set<State>();
  for (const statement of walk(block)) {
    const state = access(statement);
    if (state) states.add(state);
  }
  return states;
}

/** Gives the name or the state that a statement gives a value to. */
export const madeBy = (s: Statement): State | undefined =>
  s.kind === "let" || s.kind === "load" ? s.to : writtenBy(s);

/** Gives what one block writes and the other touches. */
export function contested(a: Statement[], b: Statement[]): State[] {
  return [a, b].flatMap((own, k) => {
    const touched = statesOf([b, a][k], (s) => writtenBy(s) ?? readBy(s));
    return [...statesOf(own, writtenBy)].filter((state) => touched.has(state));
  });
}

/** Gives the state that a block reads, or writes other than by adding to it. */
export const observedIn = (block: Statement[]) =>
  statesOf(block, (s) => (s.kind === "increment" ? undefined : (writtenBy(s) ?? readBy(s))));

/** Gives a key that is the same for equal operands. */
export const serialised = (x: Operand) => (x.kind === "name" ? `v${x.id}` : String(x.value));

/** Undefined unless both ends are constants. */
export const tripsOf = ({ from, to }: Loop) =>
  from.kind === "constant" && to.kind === "constant" ? Math.max(0, to.value - from.value) : undefined;

/** Where in a block each state is used. Statements are numbered in the order in which they are written. */
export class Usage {
  private readonly extents = new Map<Statement, [first: number, last: number]>();
  private readonly uses = new Map<State, { first: number; last: number; lastWrite: number }>();
  private count = 0;

  /** `sums` are variables that the block only adds to. */
  constructor(
    block: Statement[],
    private readonly sums: Name[],
  ) {
    this.visit(block);
  }

  positionOf(s: Statement): number {
    return this.extents.get(s)![0];
  }

  /** Says whether nothing writes `state` from this position on. */
  isFinal(state: State, position: number): boolean {
    return this.uses.get(state)!.lastWrite < position;
  }

  /** Says whether `s` alone uses `state`. */
  owns(s: Statement, state: State): boolean {
    const [from, to] = this.extents.get(s)!;
    const { first, last } = this.uses.get(state)!;
    return first >= from && last <= to && !this.sums.includes(state as Name);
  }

  /** Says whether its only effect is to add to the sums, so that its iterations can run at any time and in any order. */
  onlyAdds(s: Compound): boolean {
    return [...statesOf([s], writtenBy)].every(
      (state) => this.sums.includes(state as Name) || this.owns(s, state),
    );
  }

  private visit(block: Statement[]): void {
    for (const s of block) {
      const position = this.count++;
      const state = writtenBy(s) ?? readBy(s);
      if (state) {
        const { first = position, lastWrite = -1 } = this.uses.get(state) ?? {};
        this.uses.set(state, { first, last: position, lastWrite: writtenBy(s) ? position : lastWrite });
      }
      if (isCompound(s)) blocksOf(s).forEach((inner) => this.visit(inner));
      this.extents.set(s, [position, this.count - 1]);
    }
  }
}
