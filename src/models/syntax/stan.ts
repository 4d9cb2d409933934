/** Reads a Stan program. */
import type { SyntaxNode } from "@lezer/common";
import { quote } from "../../entries/problems.ts";
import { ModelError, placeIn, suggestion, type Span } from "../error.ts";
import { LIMITS } from "../limits.ts";
import {
  BLOCKS,
  BOUNDS,
  emptyProgram,
  type Declaration,
  type Expression,
  type Program,
  type Range,
  type Statement,
} from "./ast.ts";
import { ExpressionReader, checkLength, matchBrackets, parsed, partsOf, spanOf, tooDeep } from "./reader.ts";
import { parser } from "./stan-parser.ts";

const ORDER: string[] = ["functions", ...BLOCKS, "generated quantities"];
const REPAIRS = {
  "A semicolon": ";",
  "A value": " 1 ",
  "A comma": ",",
  "An operator": " * ",
  "A name": " a ",
};

/** What the grammar leaves out, and what to do about it. */
const UNSUPPORTED: [RegExp, string][] = [
  [/\bwhile\b/, "Write a for loop with a fixed number of steps."],
  [/\b(break|continue)\b/, "Guard the rest of the loop with an if."],
  [/\b(return|void)\b/, "Write the function's body where it is used."],
  [
    /\b(tuple|complex(_vector|_row_vector|_matrix)?|(row|column)_stochastic_matrix|sum_to_zero_matrix)\b/,
    "Use reals, vectors, matrices and arrays.",
  ],
  [/\bprofile(?=\s*\()/, "Keep the braces alone."],
  [/\bjacobian(?=\s*\+=)/, "Use target += in the model block."],
  [/\btarget\s*\(\s*\)/, "Keep the sum in a variable."],
  [/#include\b/, "Paste the file in its place."],
];

const blank = (text: string) => text.replace(/[^\n\r]/g, " ");

/** The same text at the same offsets, with comments and the insides of strings blank. */
function withoutComments(source: string): string {
  return source.replace(/"[^"\n]*"|\/\/.*|#(?!include).*|\/\*[^]*?(\*\/|$)/g, (match, end, from: number) => {
    if (end === "") throw new ModelError("This comment is never closed. Add */.", { from, to: from + 2 });
    return match[0] === '"' ? `"${blank(match.slice(2))}"` : blank(match);
  });
}

class StanReader extends ExpressionReader {
  private nesting = 0;

  program(top: SyntaxNode): Program {
    const program = emptyProgram();
    let last = -1;
    for (const block of partsOf(top)) {
      const [title, ...body] = partsOf(block);
      const name = partsOf(title)
        .map((word) => this.text(word))
        .join(" ");
      const place = ORDER.indexOf(name);
      if (place <= last) {
        const cause =
          place < 0
            ? `There is no block called ${quote(name)}.${suggestion(name, ORDER)}`
            : `The ${name} block is out of place.`;
        throw new ModelError(
          `${cause} The blocks are ${BLOCKS.join(", ")}: each at most once, in that order.`,
          spanOf(title),
        );
      }
      last = place;
      if (name in program) program[name as keyof Program] = body.flatMap(this.statement);
    }
    return program;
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
    const [[a, b, c], span] = [parts, spanOf(node)];
    switch (node.name) {
      case "Assignment":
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
        return { kind: "tilde", call, truncation: c && this.range(c), ...span };
      }
      case "For": {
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
      case "CallStatement": {
        const [callee, first] = partsOf(a);
        if (this.text(callee) !== "reject") {
          const name = this.text(callee);
          const remedy = /_lpdf$|_lpmf$|^increment_log_prob$/.test(name) ? "Use target +=." : "Remove it.";
          throw new ModelError(`${name} is not supported as a statement. ${remedy}`, span);
        }
        return {
          kind: "reject",
          message: first?.name === "String" ? this.text(first).slice(1, -1) : "",
          ...span,
        };
      }
      default:
        return { kind: "block", body: parts.flatMap(this.statement), ...span };
    }
  }

  private declarations(node: SyntaxNode): Declaration[] {
    const type = node.getChild("Type")!;
    const sizes = (owner: SyntaxNode | null) => {
      const list = owner?.getChild("Sizes");
      return list ? partsOf(list).map(this.expression) : [];
    };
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
    return node.getChildren("Declarator").map((declarator) => {
      const [name, ...rest] = partsOf(declarator);
      const value = rest.find((part) => part.name !== "Sizes");
      return {
        kind: "declaration",
        name: this.text(name),
        type: this.text(type.firstChild!),
        // Programs from before Stan 2.33 put an array's sizes after its name.
        outer: [...sizes(node.getChild("ArraySizes")), ...sizes(declarator)],
        inner: sizes(type),
        bounds,
        value: value && this.expression(value),
        ...spanOf(name),
      };
    });
  }
}

export function readStan(source: string): { program: Program; notices: string[] } {
  checkLength(source);
  let code = withoutComments(source);
  const closers = matchBrackets(code);
  const insideOf = (title: RegExp): (Span & { title: Span }) | undefined => {
    const match = title.exec(code);
    if (!match) return undefined;
    const from = match.index + match[0].length;
    const to = closers.get(from - 1)!;
    return code.slice(from, to).trim() ? { from, to, title: { from: match.index, to: from - 1 } } : undefined;
  };

  const functions = insideOf(/\bfunctions\s*\{/);
  if (functions)
    throw new ModelError(
      "A functions block is not supported. Write each function's body where it is used.",
      functions.title,
    );
  const notices: string[] = [];
  const skipped = insideOf(/\bgenerated\s+quantities\s*\{/);
  if (skipped) {
    code = code.slice(0, skipped.from) + blank(code.slice(skipped.from, skipped.to)) + code.slice(skipped.to);
    notices.push(
      `The generated quantities block (line ${placeIn(source, skipped.title.from).line}) is skipped. To report a quantity that needs no random numbers, move it to transformed parameters.`,
    );
  }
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
  return { program: new StanReader(source).program(parsed(parser, code, REPAIRS)), notices };
}
