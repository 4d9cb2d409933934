/** This module describes what a traced kernel looks like: a tree of statements over single-assignment names. */

/** `real` is float32 in WGSL and float64 on the CPU; `int` is 32 bits and wraps on both. */
export type Type = "real" | "int" | "bool";

export interface Constant {
  kind: "constant";
  type: Type;
  value: number;
}

export interface Name {
  kind: "name";
  type: Type;
  id: number;
  /** This is the statement that gave the name its value; absent for loop indices, arguments and variables. */
  origin?: Statement;
}

export type Operand = Constant | Name;

export type RealFunction =
  "neg" | "abs" | "sqrt" | "exp" | "expm1" | "log" | "log1p" | "sin" | "cos" | "atan" | "floor";
export type Arithmetic = "add" | "sub" | "mul" | "div" | "min" | "max";
export type Op =
  | RealFunction
  | Arithmetic
  | "mod"
  | "xor"
  | "shiftRight"
  | "rotateLeft"
  | "less"
  | "lessEqual"
  | "equal"
  | "and"
  | "or"
  | "not"
  | "finite"
  | "select"
  | "toReal"
  | "toInt"
  | "stopGradient"
  /** This is the exponential of a number that is not positive. It has no derivative. */
  | "expOfNegative"
  | "copy";

/** This is an array of reals that lives on the engine and outlasts a dispatch. */
export interface Buffer {
  space: "buffer";
  label: string;
  length: number;
}

/** This is constants computed on the host in float64. */
export interface Table {
  space: "table";
  length: number;
  values: Float64Array;
}

/** This is working memory of one item. `shared` memory is seen by all the threads of a workgroup. */
export interface Local {
  space: "private" | "shared";
  length: number;
}

export type Memory = Buffer | Table | Local;

export interface Loop {
  kind: "loop";
  index: Name;
  from: Operand;
  to: Operand;
  /** The threads of a workgroup divide the iterations between them. */
  parallel: boolean;
  /** This is a bound on the number of iterations, where `from` and `to` are not constants. */
  maxTrips?: number;
  /** Where most iterations do nothing, this is a guess at how many do work. */
  likelyTrips?: number;
  body: Statement[];
}

export type Statement =
  | { kind: "let"; to: Name; op: Op; args: Operand[] }
  | { kind: "declare" | "assign" | "increment"; to: Name; value: Operand }
  | { kind: "load"; to: Name; memory: Memory; index: Operand }
  | { kind: "store"; memory: Memory; index: Operand; value: Operand }
  /** This is the sum of `value` over the threads of a workgroup. */
  | { kind: "total"; to: Name; value: Operand }
  | { kind: "branch"; condition: Operand; yes: Statement[]; no: Statement[] }
  /** Leaves the enclosing loop unless `condition` holds. */
  | { kind: "while"; condition: Operand }
  /** Waits while the host rewrites `memory`. Only a kernel that is compiled to coroutines can. */
  | { kind: "hostCall"; memory: Memory }
  | Loop;

export const ARGUMENT_COUNT = 4;

export interface Kernel {
  label: string;
  /** This says how many times the body runs in a dispatch, in no particular order. */
  items: number;
  /** On a GPU, an item gets a workgroup and not a single thread. The meaning of the body is the same. */
  workgroup: boolean;
  item: Name;
  /** Integers supplied with each dispatch. */
  args: Name[];
  body: Statement[];
}

export function* walk(block: Statement[]): Generator<Statement> {
  for (const statement of block) {
    yield statement;
    if (statement.kind === "loop") yield* walk(statement.body);
    if (statement.kind === "branch") yield* walk([...statement.yes, ...statement.no]);
  }
}

/** Gives the memories that a block touches, in order of first use. */
export function memoriesOf(block: Statement[], access?: "load" | "store"): Memory[] {
  const found = new Set<Memory>();
  for (const statement of walk(block)) {
    if ("memory" in statement && (access ?? statement.kind) === statement.kind) found.add(statement.memory);
  }
  return [...found];
}

const ASSUMED_TRIP_COUNT = 16;
/** A loop that can end early seldom nears its limit. */
const ASSUMED_EARLY_END = 64;

/** Gives a rough count of the operations in a block, for keeping GPU submissions short. */
export function workOf(block: Statement[]): number {
  let work = 0;
  for (const statement of block) {
    if (statement.kind === "loop") {
      const { from, to, body } = statement;
      const first = from.kind === "constant" ? from.value : 0;
      const trips = statement.maxTrips ?? (to.kind === "constant" ? to.value - first : ASSUMED_TRIP_COUNT);
      const endsEarly = body.some(({ kind }) => kind === "while");
      const likely = statement.likelyTrips ?? (endsEarly ? ASSUMED_EARLY_END : Infinity);
      work += Math.min(trips, likely) * workOf(body);
    } else if (statement.kind === "branch") {
      work += Math.max(workOf(statement.yes), workOf(statement.no));
    }
    work += 1;
  }
  return work;
}
