/** A model's syntax tree. A formula is read into the same tree as a Stan program. */
import type { Span } from "../error.ts";

export type Expression = Span &
  (
    | { kind: "number"; value: number; integer: boolean }
    | { kind: "variable"; name: string }
    /** `'` transposes. */
    | { kind: "unary"; op: string; args: [Expression] }
    | { kind: "binary"; op: string; args: [Expression, Expression] }
    | { kind: "conditional"; args: [Expression, Expression, Expression] }
    | { kind: "call"; name: string; args: Expression[] }
    | { kind: "array" | "row"; args: Expression[] }
    | { kind: "indexed"; of: Expression; indices: Index[] }
  );

export type Call = Extract<Expression, { kind: "call" }>;

export interface Range {
  low?: Expression;
  high?: Expression;
}

/** An integer or an array of them; or else a slice. */
export interface Index extends Range, Span {
  at?: Expression;
}

export const BOUNDS = ["lower", "upper", "offset", "multiplier"] as const;

export interface Declaration extends Span {
  kind: "declaration";
  name: string;
  type: string;
  /** Of the array, if it is one. */
  outer: Expression[];
  /** Of the vector or matrix. */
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
            /** Of a compound assignment. */ op?: string;
            value: Expression;
          }
        | { kind: "increment"; value: Expression }
        /** The call's first argument is the left side. */
        | { kind: "tilde"; call: Call; truncation?: Range }
        /** Without `high`, `over` is a container. */
        | { kind: "for"; name: string; over: Expression; high?: Expression; body: Statement[] }
        | { kind: "if"; condition: Expression; yes: Statement[]; no: Statement[] }
        | { kind: "block"; body: Statement[] }
        | { kind: "reject"; message: string }
      ));

export const BLOCKS = ["data", "transformed data", "parameters", "transformed parameters", "model"] as const;
export type BlockName = (typeof BLOCKS)[number];

export type Program = Record<BlockName, Statement[]>;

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

export function someNode(node: Expression, test: (node: Expression) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => someNode(child, test));
}

/** The variable that an assignment changes. */
export const rootOf = (left: Expression): Expression => (left.kind === "indexed" ? rootOf(left.of) : left);

export function bodyOf(s: Statement): Statement[] {
  return s.kind === "if" ? [...s.yes, ...s.no] : "body" in s ? s.body : [];
}

/** The names of the variables that statements assign to. */
export function assignedIn(statements: Statement[], names = new Set<string>()): Set<string> {
  for (const s of statements) {
    const root = s.kind === "assignment" ? rootOf(s.left) : undefined;
    if (root?.kind === "variable") names.add(root.name);
    assignedIn(bodyOf(s), names);
  }
  return names;
}
