/** Formulas and programs share these limits, syntax errors and expressions. */
import type { SyntaxNode } from "@lezer/common";
import type { LRParser } from "@lezer/lr";
import { quote } from "../../entries/input-error.ts";
import { ModelError, type Span } from "../error.ts";
import { LIMITS, count } from "../limits.ts";
import type { Call, Expression } from "./ast.ts";

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };
const PUNCTUATION = /^[()[\]{}]$/;

export const spanOf = ({ from, to }: Span): Span => ({ from, to });
const characterAt = (from: number): Span => ({ from, to: from + 1 });

export function checkLength(text: string): void {
  if (text.length > LIMITS.source) {
    throw new ModelError(
      `The model has ${count(text.length)} characters, and the limit is ${count(LIMITS.source)}. Put long lists of numbers in a data file.`,
      characterAt(0),
    );
  }
}

export const tooDeep = (span: Span) =>
  new ModelError(
    `This is nested past the limit of ${LIMITS.nesting} levels. Name some of the inner parts.`,
    span,
  );

const tooLong = (span: Span) =>
  new ModelError(
    `This chains more than the limit of ${LIMITS.chain} operations. Group them in brackets, or use a loop.`,
    span,
  );

/** Where each bracket is closed. */
export function matchBrackets(code: string): Map<number, number> {
  const open: number[] = [];
  const closed: Map<number, number> = new Map();
  for (const { 0: bracket, index } of code.matchAll(/[()[\]{}]/g)) {
    if (bracket in CLOSERS) {
      if (open.push(index) > LIMITS.nesting) throw tooDeep(characterAt(index));
      continue;
    }
    const start = open.pop();
    if (start === undefined)
      throw new ModelError(`This ${bracket} closes nothing. Remove it, or open it.`, characterAt(index));
    if (CLOSERS[code[start]] !== bracket) {
      open.push(start);
      if (open.some((at) => CLOSERS[code[at]] === bracket && code[start] !== "{")) break;
      throw new ModelError(`This ${bracket} closes nothing. Remove it, or open it.`, characterAt(index));
    }
    closed.set(start, index);
  }
  const last = open.at(-1);
  if (last !== undefined)
    throw new ModelError(
      `This ${code[last]} is never closed. Add a ${CLOSERS[code[last]]}.`,
      characterAt(last),
    );
  return closed;
}

/** Gives the tree, or the offset at which parsing stopped. */
function attempt(parser: LRParser, code: string): SyntaxNode | number {
  try {
    return parser.parse(code).topNode;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return Number(/\d+/.exec(error.message)![0]);
  }
}

/** `repairs` are what may have been left out, by what to call each. */
export function parsed(parser: LRParser, code: string, repairs: Record<string, string>): SyntaxNode {
  const strict = parser.configure({ strict: true });
  const result = attempt(strict, code);
  if (typeof result !== "number") return result;
  const from = result + /^\s*/.exec(code.slice(result))![0].length;
  const [token = ""] = /^(?:[\p{L}\w.]+|<-|.)/u.exec(code.slice(from)) ?? [];
  // The parser also stops at a tree that is far too deep.
  const statement = code.slice(0, from).split(/[;{}]/).at(-1)!;
  if (statement.split(/\b(?:if|for|while)\b/).length > LIMITS.nesting) throw tooDeep(characterAt(from));
  if (statement.split(/[-+*/^!'[]/).length > LIMITS.chain) throw tooLong(characterAt(from));
  const end = code.slice(0, from).trimEnd().length;
  for (const [name, repair] of Object.entries(repairs)) {
    const next = attempt(strict, code.slice(0, from) + repair + code.slice(from));
    if (typeof next !== "number" || next > from + repair.length + token.length) {
      const place = token ? `before ${quote(token)}` : "at the end";
      throw new ModelError(`${name} is missing ${place}. Add it.`, characterAt(Math.max(0, end - 1)));
    }
  }
  const span = token ? { from, to: from + token.length } : characterAt(Math.max(0, end - 1));
  throw new ModelError(
    token
      ? `${quote(token)} cannot stand here. Remove it, or check what comes before.`
      : "The text ends too soon. Complete it.",
    span,
  );
}

/** Gives the parts of a node, without brackets and keywords. */
export function partsOf(node: SyntaxNode): SyntaxNode[] {
  const parts: SyntaxNode[] = [];
  for (let part = node.firstChild; part; part = part.nextSibling)
    if (!PUNCTUATION.test(part.name) && !["Keyword", "Bar", "Separator"].includes(part.name))
      parts.push(part);
  return parts;
}

export abstract class ExpressionReader {
  private depth = 0;

  constructor(protected readonly source: string) {}

  protected text(node: Span): string {
    return this.source.slice(node.from, node.to);
  }

  /** Reads the kinds of node that only one of the two languages has, or that they read differently. */
  protected abstract own(node: SyntaxNode, parts: SyntaxNode[]): Expression | undefined;

  protected operator(node: SyntaxNode): string {
    return this.text(node);
  }

  readonly expression = (node: SyntaxNode): Expression => {
    if (++this.depth > LIMITS.chain) throw tooLong(spanOf(node));
    const parts = partsOf(node);
    const expression = this.own(node, parts) ?? this.common(node, parts);
    this.depth--;
    return expression;
  };

  protected call(node: SyntaxNode): Call {
    const [callee, ...args] = partsOf(node);
    return { kind: "call", name: this.text(callee), args: args.map(this.expression), ...spanOf(node) };
  }

  private common(node: SyntaxNode, [a, b, c]: SyntaxNode[]): Expression {
    const read = this.expression;
    const span = spanOf(node);
    switch (node.name) {
      case "Variable":
        return { kind: "variable", name: this.text(node), ...span };
      case "Group":
        return read(a);
      case "Call":
        return this.call(node);
      case "Unary":
        return { kind: "unary", op: this.operator(a), args: [read(b)], ...span };
      case "Binary":
        return { kind: "binary", op: this.operator(b), args: [read(a), read(c)], ...span };
      case "Conditional":
        return { kind: "conditional", args: [read(a), read(b), read(c)], ...span };
      default:
        throw new ModelError(`${quote(this.text(node))} is not a value. Write a number or a name.`, span);
    }
  }
}
