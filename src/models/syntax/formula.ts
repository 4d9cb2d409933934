/** Reads a formula for a log density, as the program whose parameters are its free names. */
import type { SyntaxNode } from "@lezer/common";
import { ModelError, locating, suggestion, type Span } from "../error.ts";
import {
  childrenOf,
  emptyProgram,
  type Call,
  type Declaration,
  type Expression,
  type Program,
} from "./ast.ts";
import { parser } from "./formula-parser.ts";
import { ExpressionReader, checkLength, matchBrackets, parsed, partsOf, spanOf } from "./reader.ts";

const SPELLINGS = new Map(
  Object.entries({
    "**": "^",
    "−": "-",
    "–": "-",
    "×": "*",
    "·": "*",
    "⋅": "*",
    "∗": "*",
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    ln: "log",
    arctan: "atan",
    arcsin: "asin",
    arccos: "acos",
    sigmoid: "inv_logit",
    expit: "inv_logit",
    gammaln: "lgamma",
    Γ: "tgamma",
    gamma: "tgamma",
    Φ: "Phi",
    logaddexp: "log_sum_exp",
    logsumexp: "log_sum_exp",
    softplus: "log1p_exp",
  }),
);
const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E, inf: Infinity, Inf: Infinity, "∞": Infinity }),
);
/** As a name, one of these is a function that has lost its brackets. */
const EVERYDAY = /^(log|ln|exp|sqrt|abs|sin|cos|tan|tanh)$/;
const REPAIRS = { "A value": " 1 ", "An operator": " * " };

const number = (value: number, span: Span): Expression => ({
  kind: "number",
  value,
  integer: false,
  ...spanOf(span),
});

/** No grammar can tell an opening | from a closing one, so the pairs become square brackets before it sees them. */
function withoutBars(text: string): string {
  const open: string[] = [];
  let afterValue = false;
  return text.replace(/_lp[dm]f\s*\(|\S/gu, (mark, at: number) => {
    const closes = afterValue && open.at(-1) === "|";
    const separates =
      afterValue && !closes && (open.at(-1)?.startsWith("_") || text[at + 1] === "|" || text[at - 1] === "|");
    if (mark === "|" && separates) return mark;
    afterValue = mark === "|" ? closes : /[\p{L}\p{N})\]}.]$/u.test(mark);
    if (mark === ")" || (mark === "|" && closes)) open.pop();
    else if (mark === "|" || mark.endsWith("(")) open.push(mark);
    return mark !== "|" ? mark : closes ? "]" : "[";
  });
}

class FormulaReader extends ExpressionReader {
  override operator(node: SyntaxNode): string {
    return SPELLINGS.get(this.text(node)) ?? this.text(node);
  }

  protected override call(node: SyntaxNode): Call {
    const call = super.call(node);
    return { ...call, name: SPELLINGS.get(call.name) ?? call.name };
  }

  protected own(node: SyntaxNode, [a, b, c]: SyntaxNode[]): Expression | undefined {
    const read = this.expression;
    const span = spanOf(node);
    const text = this.text(node);
    const plain = (digits: string) => Number(digits.normalize("NFKC").replace("−", "-"));
    switch (node.name) {
      case "Number":
        return number(plain(text), span);
      case "Variable":
        if (EVERYDAY.test(text))
          throw new ModelError(`${text} is a function. Put its argument in brackets: ${text}(x).`, span);
        return CONSTANTS.has(text) ? number(CONSTANTS.get(text)!, span) : undefined;
      case "Group":
        if (
          text[0] === "[" &&
          node.parent?.name === "Juxtaposed" &&
          /\p{L}/u.test(this.source[node.from - 1] ?? "")
        )
          throw new ModelError(
            "A formula has no indices. Use names such as x1, or write a Stan program.",
            span,
          );
        return text[0] === "|" ? { kind: "call", name: "abs", args: [read(a)], ...span } : undefined;
      case "Root":
        return { kind: "call", name: "sqrt", args: [read(a)], ...span };
      case "Raised":
        return { kind: "binary", op: "^", args: [read(a), number(plain(this.text(b)), b)], ...span };
      case "Juxtaposed":
        return { kind: "binary", op: "*", args: [read(a), read(b)], ...span };
      case "Binary": {
        const op = this.operator(b);
        if (op === "/" && c.name === "Juxtaposed")
          throw new ModelError(
            `It is unclear how much of this divides. Put brackets round the divisor, or write *.`,
            spanOf(c),
          );
        // 0 < x < 1 means both comparisons.
        if (!/^[<>]/.test(op) || a.name !== "Binary" || !/^[<>]/.test(this.operator(partsOf(a)[1])))
          return undefined;
        if (/[<>≤≥]/.test(this.text(a.lastChild!)))
          throw new ModelError("The middle of a chain of comparisons cannot hold another. Use &&.", span);
        const second: Expression = { kind: "binary", op, args: [read(a.lastChild!), read(c)], ...span };
        return { kind: "binary", op: "&&", args: [read(a), second], ...span };
      }
      default:
        return undefined;
    }
  }
}

/** This is slope · name + shift, where the expression has that form. */
interface Affine {
  name?: string;
  slope: number;
  shift: number;
}

function affine(node: Expression): Affine | undefined {
  if (node.kind === "number") return { slope: 0, shift: node.value };
  if (node.kind === "variable") return { name: node.name, slope: 1, shift: 0 };
  if (node.kind !== "unary" && node.kind !== "binary") return undefined;
  const [a, b] =
    node.kind === "unary" ? [{ slope: 0, shift: 0 }, affine(node.args[0])] : node.args.map(affine);
  if (!a || !b || (a.name && b.name)) return undefined;
  const name = a.name ?? b.name;
  const sign = node.op === "-" ? -1 : 1;
  if (node.op === "+" || node.op === "-")
    return { name, slope: a.slope + sign * b.slope, shift: a.shift + sign * b.shift };
  if (node.op === "*")
    return { name, slope: name ? a.slope * b.shift + a.shift * b.slope : 0, shift: a.shift * b.shift };
  if (node.op === "/" && !b.name) return { name, slope: a.slope / b.shift, shift: a.shift / b.shift };
  return node.op === "^" && !name ? { slope: 0, shift: a.shift ** b.shift } : undefined;
}

type Intervals = Map<string, { lower: number; upper: number; span: Span }>;

function requirePositive(intervals: Intervals, { name, slope, shift }: Affine): void {
  const interval = intervals.get(name!)!;
  if (slope > 0) interval.lower = Math.max(interval.lower, -shift / slope);
  if (slope < 0) interval.upper = Math.min(interval.upper, -shift / slope);
}

/** Finds the names, and the bounds that go without saying: log(1 − p) is defined only for p < 1. */
function gather(node: Expression, intervals: Intervals, always = true): void {
  if (node.kind === "variable" && !intervals.has(node.name))
    intervals.set(node.name, { lower: -Infinity, upper: Infinity, span: spanOf(node) });
  const guards = node.kind === "conditional" || (node.kind === "binary" && ["&&", "||"].includes(node.op));
  for (const child of childrenOf(node)) gather(child, intervals, always && !guards);
  const positive =
    always && node.kind === "call" && /^(log|log2|log10|sqrt|lgamma)$/.test(node.name) && node.args[0];
  const form = positive && affine(positive);
  if (form && form.name) requirePositive(intervals, form);
}

function readBounds(text: string, intervals: Intervals): void {
  checkLength(text);
  matchBrackets(text);
  const reader = new FormulaReader(text);
  const top = parsed(parser.configure({ top: "Bounds" }), text, {
    "A number": " 1 ",
    "A comparison, as in x > 0,": " > 1 ",
  });
  for (const chain of partsOf(top)) {
    const parts = partsOf(chain);
    for (let k = 1; k < parts.length; k += 2) {
      const op = reader.operator(parts[k]);
      const span = spanOf(chain);
      const [left, right] = [parts[k - 1], parts[k + 1]].map(reader.expression);
      const gap = affine({
        kind: "binary",
        op: "-",
        args: op[0] === "<" ? [right, left] : [left, right],
        ...span,
      });
      if (!gap?.name || !/^[<>]/.test(op) || Number.isNaN(gap.shift))
        throw new ModelError(
          "A bound compares one name with a number, as in x > 0 or 0 < p < 1. For more, write a Stan program.",
          span,
        );
      if (!intervals.has(gap.name))
        throw new ModelError(
          `The formula has no ${gap.name}.${suggestion(gap.name, intervals.keys()) || " Remove its bound."}`,
          span,
        );
      requirePositive(intervals, gap);
    }
  }
}

export function readFormula(source: string, bounds: string): Program {
  checkLength(source);
  const whole = { from: 0, to: source.length };
  if (!source.trim())
    throw new ModelError("The formula is empty. Write a log density, such as -x^2/2.", whole);
  matchBrackets(source);
  const value = new FormulaReader(source).expression(
    parsed(parser, withoutBars(source), REPAIRS).firstChild!,
  );
  const intervals: Intervals = new Map();
  gather(value, intervals);
  if (intervals.size === 0)
    throw new ModelError("The formula has no parameter. Use a name, such as x.", whole);
  locating(bounds, () => readBounds(bounds, intervals), "bounds");

  const names = [...intervals.keys()].sort(new Intl.Collator("en", { numeric: true }).compare);
  const parameters = names.map((name): Declaration => {
    const { lower, upper, span } = intervals.get(name)!;
    if (!(lower < upper))
      throw new ModelError(
        `${name} would have to be above ${lower} and below ${upper}. Check its bounds.`,
        span,
      );
    const limits = { lower: number(lower, span), upper: number(upper, span) };
    return { kind: "declaration", name, type: "real", outer: [], inner: [], bounds: limits, ...span };
  });
  return { ...emptyProgram(), parameters, model: [{ kind: "increment", value, ...whole }] };
}
