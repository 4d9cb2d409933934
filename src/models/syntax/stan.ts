/** Reads a Stan program. */
import type { SyntaxNode } from "@lezer/common";
import { quote } from "../../entries/input-error.ts";
import { ModelError, placeIn, suggestion, type Span } from "../error.ts";
import { LIMITS } from "../limits.ts";
import {
  BLOCKS,
  BOUNDS,
  emptyProgram,
  rootOf,
  unsizedName,
  withRoot,
  type Declaration,
  type BlockName,
  type Call,
  type Expression,
  type FunctionDefinition,
  type Program,
  type Range,
  type Statement,
  type UnsizedType,
} from "./ast.ts";
import { ExpressionReader, checkLength, matchBrackets, parsed, partsOf, spanOf, tooDeep } from "./reader.ts";
import { parser } from "./stan-parser.ts";

const ORDER: string[] = ["functions", ...BLOCKS];
const REPAIRS = {
  "A semicolon": ";",
  "A value": " 1 ",
  "A comma": ",",
  "An operator": " * ",
  "A name": " a ",
};

/** These are the constructs that the grammar leaves out, with what to do about each. */
const UNSUPPORTED: [RegExp, string][] = [
  [/\bcomplex(_vector|_row_vector|_matrix)?\b/, "Use reals, vectors, matrices and arrays."],
  [/#include\b/, "Paste the file in its place."],
];

const blank = (text: string) => text.replace(/[^\n\r]/g, " ");

/** Gives the same text at the same offsets, with comments and the insides of strings blank. */
function withoutComments(source: string): string {
  return source.replace(/"[^"\n]*"|\/\/.*|#(?!include).*|\/\*[^]*?(\*\/|$)/g, (match, end, from: number) => {
    if (end === "") throw new ModelError("This comment is never closed. Add */.", { from, to: from + 2 });
    return match[0] === '"' ? `"${blank(match.slice(2))}"` : blank(match);
  });
}

/** Counts the dimensions that single indices remove. An array of indices shows only once types are known. */
const singleIndices = (node: Expression): number =>
  node.kind === "indexed" ? node.indices.filter(({ at }) => at).length + singleIndices(node.of) : 0;

/** An element of a declared tuple is its leaf, with the tuple's subscripts. */
function slot(whole: Expression, place: number, span: Span): Expression {
  const root = rootOf(whole);
  const isLeaf = root.kind === "tuple" && root.args[place] && singleIndices(whole) >= root.rank;
  const isDeclared = isLeaf && root.args.every(({ from }) => from === root.from);
  return isDeclared
    ? { ...withRoot(whole, root.args[place]), ...span }
    : { kind: "slot", args: [whole], place, ...span };
}

interface Leaves {
  declarations: Declaration[];
  whole(span: Span): Expression;
}

class StanReader extends ExpressionReader {
  readonly notices = new Set<string>();
  private nesting = 0;
  private block?: string;
  private readsTarget = false;
  private expectsNaN = false;
  /** Older programs may have a variable called jacobian. */
  private readonly declared = new Set<string>();
  private readonly functions = new Map<string, FunctionDefinition[]>();
  /** This maps a tuple's name to its leaves. Stan has no shadowing, so the latest declaration is the one in scope. */
  private readonly tuples = new Map<string, (span: Span) => Expression>();

  program(top: SyntaxNode): Program {
    const program = emptyProgram();
    let last = -1;
    for (const block of partsOf(top)) {
      const title = block.firstChild!;
      const name = title.firstChild
        ? partsOf(title)
            .map((word) => this.text(word))
            .join(" ")
        : this.text(title);
      const place = ORDER.indexOf(name);
      if (place <= last) {
        const cause =
          place < 0
            ? `There is no block called ${quote(name)}.${suggestion(name, ORDER)}`
            : `The ${name} block is out of place.`;
        throw new ModelError(
          `${cause} The blocks are ${ORDER.join(", ")}: each at most once, in that order.`,
          spanOf(title),
        );
      }
      last = place;
      this.block = name;
      if (name === "functions") program.functions = this.definitions(partsOf(block));
      else program[name as BlockName] = partsOf(block).slice(1).flatMap(this.statement);
    }
    return { ...program, readsTarget: this.readsTarget, expectsNaN: this.expectsNaN };
  }

  /** `given` are functions that the statements may call without defining them. */
  move(top: SyntaxNode, given: FunctionDefinition[]) {
    for (const definition of given) this.functions.set(definition.name, [definition]);
    const parts = partsOf(top);
    const functions = parts[0]?.name === "FunctionsBlock" ? this.definitions(partsOf(parts.shift()!)) : [];
    return { functions, statements: parts.flatMap(this.statement) };
  }

  /** All the signatures are read before any body, so that a function can call one that follows it. */
  private definitions(nodes: SyntaxNode[]): FunctionDefinition[] {
    const all = nodes.map((node) => ({ definition: this.signature(node), body: node.lastChild! }));
    const defined = all.filter(({ body }) => body.name !== "Empty");
    const key = ({ name, parameters }: FunctionDefinition) => String([name, ...parameters.map(unsizedName)]);
    for (const { definition, body } of all) {
      const first = defined.find((other) => key(other.definition) === key(definition));
      const { name } = definition;
      if (!first)
        throw new ModelError(`${name} is declared, but never defined. Give it a body.`, spanOf(definition));
      if (body.name === "Empty") continue;
      if (first.body !== body)
        throw new ModelError(
          `${name} is already defined for these types. Take another name.`,
          spanOf(definition),
        );
      this.functions.set(name, [...(this.functions.get(name) ?? []), definition]);
    }
    return defined.map(({ definition, body }) => {
      definition.body = this.statement(body);
      this.tuples.clear();
      return definition;
    });
  }

  private signature(node: SyntaxNode): FunctionDefinition {
    const name = node.getChild("Name")!;
    const returns = node.getChild("Unsized");
    const parameters = node.getChildren("Parameter").map((parameter) => {
      const qualifier = parameter.getChild("Qualifier");
      if (qualifier && this.text(qualifier) !== "data")
        throw new ModelError(
          `${quote(this.text(qualifier))} cannot stand here. Only data can.`,
          spanOf(qualifier),
        );
      const own = parameter.lastChild!;
      const type = this.unsized(parameter.getChild("Unsized")!);
      return { ...type, name: this.text(own), dataOnly: qualifier !== null, ...spanOf(own) };
    });
    return {
      name: this.text(name),
      returns: returns ? this.unsized(returns) : undefined,
      parameters,
      body: [],
      ...spanOf(name),
    };
  }

  private unsized(node: SyntaxNode): UnsizedType {
    const brackets = node.getChild("Rank");
    const rank = brackets ? this.text(brackets).split(",").length : 0;
    const slots = node.getChildren("Unsized").map((slot) => this.unsized(slot));
    if (slots.length > 0) return { base: "tuple", rank, slots };
    const base = this.text(node.getChild("TypeName")!);
    if (!/^(int|real|vector|row_vector|matrix)$/.test(base))
      throw new ModelError(
        `A function's types cannot be constrained. Use vector or matrix for ${base}.`,
        spanOf(node),
      );
    return { base: base as UnsizedType["base"], rank };
  }

  protected override call(node: SyntaxNode): Call {
    const call = super.call(node);
    this.expectsNaN ||= call.name === "is_nan";
    return { ...call, definitions: this.functions.get(call.name.replace(/_lup([dm]f)$/, "_lp$1")) };
  }

  protected own(node: SyntaxNode, parts: SyntaxNode[]): Expression | undefined {
    const span = spanOf(node);
    switch (node.name) {
      case "Number": {
        const text = this.text(node).replaceAll("_", "");
        const integer = /^\d+$/.test(text);
        if (integer && Number(text) >= 2 ** 31)
          throw new ModelError(`${text} is too large for an int. Write ${text}.0.`, span);
        return { kind: "number", value: Number(text), integer, ...span };
      }
      case "Variable": {
        const name = this.text(node);
        return (
          this.tuples.get(name)?.(span) ?? {
            kind: "variable",
            name,
            definitions: this.functions.get(name.replace(/_lup([dm]f)$/, "_lp$1")),
            ...span,
          }
        );
      }
      case "TupleLiteral":
        return { kind: "tuple", args: parts.map(this.expression), rank: 0, ...span };
      case "Slot":
        return slot(this.expression(parts[0]), Number(this.text(parts[1]).slice(1)) - 1, span);
      case "Target":
        this.readsTarget = true;
        return { kind: "call", name: "target", args: [], ...span };
      case "Transpose":
        return { kind: "unary", op: "'", args: [this.expression(parts[0])], ...span };
      case "ArrayLiteral":
      case "RowLiteral":
        return {
          kind: node.name === "RowLiteral" ? "row" : "array",
          args: parts.map(this.expression),
          ...span,
        };
      case "Indexed": {
        const indices = parts.slice(1).map((index) => {
          const single = !index.getChild("Colon") && index.firstChild;
          return { ...span, ...(single ? { at: this.expression(single) } : this.range(index)) };
        });
        this.expectsNaN = true;
        return { kind: "indexed", of: this.expression(parts[0]), indices, ...span };
      }
      default:
        return undefined;
    }
  }

  private range(node: SyntaxNode): Range {
    const [low, high] = ["Low", "High"]
      .map((end) => node.getChild(end)?.firstChild)
      .map((x) => (x ? this.expression(x) : undefined));
    return { low, high };
  }

  private readonly statement = (node: SyntaxNode): Statement[] => {
    if (++this.nesting > LIMITS.nesting) throw tooDeep(spanOf(node));
    const statements =
      node.name === "Declaration" ? this.declarations(node) : [this.command(node, partsOf(node))];
    this.nesting--;
    return statements;
  };

  private command(node: SyntaxNode, parts: SyntaxNode[]): Statement {
    const [a, b, c] = parts;
    const span = spanOf(node);
    switch (node.name) {
      case "Assignment":
        if (this.text(a) === "jacobian" && this.text(b) === "+=" && !this.declared.has("jacobian"))
          return { kind: "increment", value: this.expression(c), jacobian: true, ...span };
        return {
          kind: "assignment",
          left: this.expression(a),
          op: this.text(b).slice(0, -1) || undefined,
          value: this.expression(c),
          ...span,
        };
      case "Increment":
        if (this.text(a) !== "+=") throw new ModelError("target can only be added to. Use +=.", spanOf(a));
        return { kind: "increment", value: this.expression(b), ...span };
      case "Tilde": {
        const call = this.call(b);
        call.args.unshift(this.expression(a));
        const own = (...suffixes: string[]) =>
          suffixes.flatMap((end) => this.functions.get(call.name + end) ?? []);
        const densities = own("_lpdf", "_lpmf");
        call.definitions = densities.length > 0 ? densities : undefined;
        const truncation = c && { ...this.range(c), below: own("_lcdf"), above: own("_lccdf") };
        return { kind: "tilde", call, truncation, ...span };
      }
      case "For": {
        this.tuples.delete(this.text(a));
        const high = parts.length > 3 ? this.expression(c) : undefined;
        const head = { from: node.from, to: parts.at(-2)!.to + 1 };
        return {
          kind: "for",
          name: this.text(a),
          over: this.expression(b),
          high,
          body: this.statement(parts.at(-1)!),
          ...head,
        };
      }
      case "If":
        return {
          kind: "if",
          condition: this.expression(a),
          yes: this.statement(b),
          no: c ? this.statement(c) : [],
          ...span,
        };
      case "While":
        return {
          kind: "while",
          condition: this.expression(a),
          body: this.statement(b),
          from: node.from,
          to: a.to + 1,
        };
      case "Break":
        return { kind: "break", ...span };
      case "Continue":
        return { kind: "continue", ...span };
      case "Return":
        return { kind: "return", value: a && this.expression(a), ...span };
      case "Profile":
        if (this.text(a.firstChild!) !== "profile")
          throw new ModelError("A semicolon is missing after this call. Add it.", spanOf(a));
        return { kind: "block", body: parts.slice(1).flatMap(this.statement), ...span };
      case "CallStatement":
        return this.callStatement(a, span);
      default:
        return { kind: "block", body: parts.flatMap(this.statement), ...span };
    }
  }

  private callStatement(node: SyntaxNode, span: Span): Statement {
    const [callee, ...parts] = partsOf(node);
    const kind = this.text(callee);
    if (kind !== "reject" && kind !== "fatal_error" && kind !== "print")
      return { kind: "call", call: this.call(node), ...span };
    // Where the density is computed, these arguments are never evaluated.
    const { readsTarget } = this;
    const args = parts.filter(({ name }) => name !== "String").map(this.expression);
    this.readsTarget = readsTarget;
    const words = parts.map((part) => (part.name === "String" ? this.text(part).slice(1, -1) : undefined));
    if (kind === "print" && this.block !== "transformed data")
      this.notices.add("Only the transformed data can print, so other print statements are passed over.");
    if (kind === "fatal_error")
      this.notices.add(
        "Where it depends on the parameters, fatal_error rejects the point and does not stop the run.",
      );
    return { kind, words, args, ...span };
  }

  private sizes(owner: SyntaxNode | null): Expression[] {
    const list = owner?.getChild("Sizes");
    return list ? partsOf(list).map(this.expression) : [];
  }

  private bounds(type: SyntaxNode): Declaration["bounds"] {
    const bounds: Declaration["bounds"] = {};
    for (const bound of type.getChild("Bounds")?.getChildren("Bound") ?? []) {
      const [name, value] = partsOf(bound);
      const key = BOUNDS.find((each) => each === this.text(name));
      if (!key || bounds[key])
        throw new ModelError(
          `${quote(this.text(name))} cannot stand here. Give each of ${BOUNDS.join(", ")} at most once.`,
          spanOf(name),
        );
      bounds[key] = this.expression(value);
    }
    return bounds;
  }

  /** Gives the variables that a type makes, and the expression that stands for them all. `around` sizes the arrays of tuples that hold it. */
  private leaves(
    node: SyntaxNode,
    name: string,
    span: Span,
    around: Expression[],
    own: Expression[],
  ): Leaves {
    const type = node.getChild("Type")!;
    const outer = [...around, ...own];
    const stem = own.length > 0 ? `${name}[${",".repeat(own.length - 1)}]` : name;
    const slots = type
      .getChildren("SlotType")
      .map((part, k) =>
        this.leaves(part, `${stem}.${k + 1}`, span, outer, this.sizes(part.getChild("ArraySizes"))),
      );
    if (slots.length > 0)
      return {
        declarations: slots.flatMap(({ declarations }) => declarations),
        whole: (at) => ({
          kind: "tuple",
          args: slots.map(({ whole }) => whole(at)),
          rank: outer.length,
          ...at,
        }),
      };
    const typed = {
      type: this.text(type.firstChild!),
      outer,
      inner: this.sizes(type),
      bounds: this.bounds(type),
    };
    return {
      declarations: [{ kind: "declaration", name, ...typed, ...span }],
      whole: (at) => ({ kind: "variable", name, ...at }),
    };
  }

  private declarations(node: SyntaxNode): Statement[] {
    return node.getChildren("Declarator").flatMap((declarator): Statement[] => {
      const [word, ...rest] = partsOf(declarator);
      const name = this.text(word);
      const span = spanOf(word);
      // Programs from before Stan 2.33 put an array's sizes after its name.
      const outer = [...this.sizes(node.getChild("ArraySizes")), ...this.sizes(declarator)];
      const { declarations, whole } = this.leaves(node, name, span, [], outer);
      const given = rest.find((part) => part.name !== "Sizes");
      const value = given && this.expression(given);
      this.declared.add(name);
      this.tuples.delete(name);
      if (declarations[0].name === name) return [{ ...declarations[0], value }];
      this.tuples.set(name, whole);
      if (!value) return declarations;
      return [...declarations, { kind: "assignment", left: whole(span), value, ...spanOf(declarator) }];
    });
  }
}

export function readStan(source: string): { program: Program; notices: string[] } {
  checkLength(source);
  const code = withoutComments(source);
  const closers = matchBrackets(code);
  const insideOf = (title: RegExp): (Span & { title: Span }) | undefined => {
    const match = title.exec(code);
    if (!match) return undefined;
    const from = match.index + match[0].length;
    const to = closers.get(from - 1)!;
    return code.slice(from, to).trim() ? { from, to, title: { from: match.index, to: from - 1 } } : undefined;
  };

  const generated = insideOf(/\bgenerated\s+quantities\s*\{/);
  try {
    return readCode(source, code);
  } catch (error) {
    if (!generated || !(error instanceof ModelError)) throw error;
    // The posterior does not depend on this block, so a fault in it alone does not stop the run.
    const { from, to } = generated;
    const { program, notices } = readCode(
      source,
      code.slice(0, from) + blank(code.slice(from, to)) + code.slice(to),
    );
    const { line } = placeIn(source, error.span.from);
    return {
      program,
      notices: [
        ...notices,
        `The generated quantities block is skipped, because of line ${line}: ${error.reason}`,
      ],
    };
  }
}

/** Reads bare statements, which a functions block may precede. */
export function readMove(source: string, given: FunctionDefinition[]) {
  checkLength(source);
  const code = withoutComments(source);
  matchBrackets(code);
  refuseUnsupported(code);
  return new StanReader(source).move(parsed(parser.configure({ top: "Move" }), code, REPAIRS), given);
}

/** `code` is the source without its comments. */
function refuseUnsupported(code: string): void {
  for (const [pattern, remedy] of UNSUPPORTED) {
    const match = pattern.exec(code);
    if (match)
      throw new ModelError(`${match[0]} is not supported. ${remedy}`, {
        from: match.index,
        to: match.index + match[0].length,
      });
  }
  const arrow = /^[ \t]*\w+(\[[^\]\n]*\])?[ \t]*<-[ \t].*;/m.exec(code);
  const at = arrow && arrow.index + arrow[0].indexOf("<-");
  if (at) throw new ModelError("Assignment with <- is not supported. Use =.", { from: at, to: at + 2 });
}

function readCode(source: string, code: string): { program: Program; notices: string[] } {
  refuseUnsupported(code);
  const reader = new StanReader(source);
  return { program: reader.program(parsed(parser, code, REPAIRS)), notices: [...reader.notices] };
}
