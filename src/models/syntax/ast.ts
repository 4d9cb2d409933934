/** This module describes a model's syntax tree. A formula is read into the same tree as a Stan program. */
import type { Span } from "../error.ts";

export type Expression = Span &
  (
    | { kind: "number"; value: number; integer: boolean }
    /** A name has `definitions` if the user has written functions of that name. */
    | { kind: "variable"; name: string; definitions?: FunctionDefinition[] }
    /** `'` transposes. */
    | { kind: "unary"; op: string; args: [Expression] }
    | { kind: "binary"; op: string; args: [Expression, Expression] }
    | { kind: "conditional"; args: [Expression, Expression, Expression] }
    | { kind: "call"; name: string; args: Expression[]; definitions?: FunctionDefinition[] }
    | { kind: "array" | "row"; args: Expression[] }
    /** With a `rank`, this is an array of tuples, and each argument is an array of one slot's values. */
    | { kind: "tuple"; args: Expression[]; rank: number }
    /** `place` counts from 0. */
    | { kind: "slot"; args: [Expression]; place: number }
    | { kind: "indexed"; of: Expression; indices: Index[] }
  );

export type Call = Extract<Expression, { kind: "call" }>;

export interface Range {
  low?: Expression;
  high?: Expression;
}

/** This is an integer or an array of them; or else a slice. */
export interface Index extends Range, Span {
  at?: Expression;
}

export const BOUNDS = ["lower", "upper", "offset", "multiplier"] as const;

/** A tuple is declared as one variable for each leaf, with a name such as `t.1`, or `t[].1` in an array of tuples. */
export interface Declaration extends Span {
  kind: "declaration";
  name: string;
  type: string;
  /** These are the sizes of the array, if it is one. */
  outer: Expression[];
  /** These are the sizes of the vector or matrix. */
  inner: Expression[];
  bounds: Partial<Record<(typeof BOUNDS)[number], Expression>>;
  value?: Expression;
}

export type Statement =
  | Declaration
  | (Span &
      (
        | {
            kind: "assignment";
            left: Expression;
            /** A compound assignment has an operator. */ op?: string;
            value: Expression;
          }
        | { kind: "increment"; value: Expression; jacobian?: boolean }
        /** The call's first argument is the left side. A user's distribution is truncated by its own two tails. */
        | {
            kind: "tilde";
            call: Call;
            truncation?: Range & { below?: FunctionDefinition[]; above?: FunctionDefinition[] };
          }
        /** Without `high`, `over` is a container. */
        | { kind: "for"; name: string; over: Expression; high?: Expression; body: Statement[] }
        | { kind: "if"; condition: Expression; yes: Statement[]; no: Statement[] }
        | { kind: "block"; body: Statement[] }
        | { kind: "while"; condition: Expression; body: Statement[] }
        | { kind: "break" | "continue" }
        | { kind: "return"; value?: Expression }
        | { kind: "call"; call: Call }
        /** `words` holds the strings, with a gap for each of `args`. */
        | { kind: "reject" | "fatal_error" | "print"; words: (string | undefined)[]; args: Expression[] }
      ));

/** This is a type in a function's signature. `rank` counts the dimensions of an array. */
export interface UnsizedType {
  base: "int" | "real" | "vector" | "row_vector" | "matrix" | "tuple";
  rank: number;
  slots?: UnsizedType[];
}

export function unsizedName({ base, rank, slots }: UnsizedType): string {
  const element = slots ? `tuple(${slots.map(unsizedName).join(", ")})` : base;
  return rank > 0 ? `array[${",".repeat(rank - 1)}] ${element}` : element;
}

export interface FunctionDefinition extends Span {
  name: string;
  /** A void function has no type to return. */
  returns?: UnsizedType;
  parameters: (UnsizedType & Span & { name: string; dataOnly: boolean })[];
  body: Statement[];
}

export const BLOCKS = [
  "data",
  "transformed data",
  "parameters",
  "transformed parameters",
  "model",
  "generated quantities",
] as const;
export type BlockName = (typeof BLOCKS)[number];

export type Program = Record<BlockName, Statement[]> & {
  functions?: FunctionDefinition[];
  /** It calls `target()`. */
  readsTarget?: boolean;
  /** It calls `is_nan` or picks out elements, so a NaN in its data may be meant. */
  expectsNaN?: boolean;
};

export const emptyProgram = () => Object.fromEntries(BLOCKS.map((name) => [name, []])) as unknown as Program;

export const declarationsOf = (block: Statement[]) => block.filter((s) => s.kind === "declaration");

export const sizesOf = ({ outer, inner }: Declaration) => [...outer, ...inner];

export function childrenOf(node: Expression): Expression[] {
  if (node.kind !== "indexed") return "args" in node ? node.args : [];
  return [
    node.of,
    ...node.indices.flatMap(({ at, low, high }) => [at, low, high].filter((x) => x !== undefined)),
  ];
}

/** A call that draws random numbers has a new value each time, whatever its arguments. */
export const isRandom = (node: Expression) => node.kind === "call" && node.name.endsWith("_rng");

/** Says whether a function of this name reads or adds to the density. */
export const usesTarget = (name: string) => /^target$|_lp$|_jacobian$/.test(name);

export function someNode(node: Expression, test: (node: Expression) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => someNode(child, test));
}

/** Gives the variable that an assignment changes. */
export const rootOf = (left: Expression): Expression => (left.kind === "indexed" ? rootOf(left.of) : left);

/** Gives the left side of an assignment, or the parts of it if it is a tuple. */
export function targetsOf(left: Expression): Expression[] {
  const root = rootOf(left);
  if (root.kind !== "tuple") return [left];
  return root.args.flatMap(targetsOf).map((part) => withRoot(left, part));
}

/** Gives the same subscripts of another value. */
export const withRoot = (node: Expression, root: Expression): Expression =>
  node.kind === "indexed" ? { ...node, of: withRoot(node.of, root) } : root;

export function bodyOf(s: Statement): Statement[] {
  return s.kind === "if" ? [...s.yes, ...s.no] : "body" in s ? s.body : [];
}

/** Gives the variables that statements assign to, and where in the source the last assignment to each ends. */
export function lastAssignments(
  statements: Statement[],
  ends = new Map<string, number>(),
): Map<string, number> {
  for (const s of statements) {
    for (const root of s.kind === "assignment" ? targetsOf(s.left).map(rootOf) : [])
      if (root.kind === "variable") ends.set(root.name, s.to);
    lastAssignments(bodyOf(s), ends);
  }
  return ends;
}
