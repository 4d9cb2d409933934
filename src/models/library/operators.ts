/** This module holds arithmetic and comparisons, by the types of their operands. */
import { Int, type Bool, type Real } from "../../kernel/index.ts";
import { minus, negated, over, plus, times } from "../bounded.ts";
import { fail, lowering } from "../lowering.ts";
import {
  RANKS,
  elementwise,
  expecting,
  isScalar,
  realAt,
  scalar,
  truthValue,
  typeName,
  type Value,
} from "../value.ts";
import { product, transposed } from "./algebra.ts";
import { leftDivide, rightDivide } from "./solvers.ts";
import { power } from "./special.ts";

const REAL: Record<string, (a: Real, b: Real) => Real> = {
  "+": plus,
  "-": minus,
  "*": times,
  "/": over,
  "^": power,
};

function divisor(b: Int): Int {
  const size = b.node.kind === "constant" ? b.mul(Math.sign(b.node.value)) : b.max(b.neg());
  lowering().insist(size, 1, 2 ** 31 - 1, () => "This divides an int by zero.");
  return b;
}

const WHOLE: Record<string, ((a: Int, b: Int) => Int) | undefined> = {
  "+": (a, b) => a.add(b),
  "-": (a, b) => a.sub(b),
  "*": (a, b) => a.mul(b),
  "/": (a, b) => a.div(divisor(b)),
  "%/%": (a, b) => a.div(divisor(b)),
  ".*": (a, b) => a.mul(b),
  "./": (a, b) => a.div(divisor(b)),
  "%": (a, b) => a.mod(divisor(b)),
};

const COMPARISONS: Record<string, (<T extends Int | Real>(a: T, b: T) => Bool) | undefined> = {
  "<": (a, b) => a.lt(b as never),
  "<=": (a, b) => a.le(b as never),
  ">": (a, b) => a.gt(b as never),
  ">=": (a, b) => a.ge(b as never),
  "==": (a, b) => a.eq(b as never),
  "!=": (a, b) => a.eq(b as never).not(),
};

export const truthOf = (value: Value) =>
  value.truth ??
  realAt(expecting("real", value, "A condition"))
    .eq(0)
    .not();

export function unary(op: string, x: Value): Value {
  if (op === "'") return transposed(x);
  if (op === "!") return truthValue(truthOf(x).not());
  const negative = (element: Int | Real) => (element instanceof Int ? element.neg() : negated(element));
  return { base: x.base, dims: x.dims, at: (index) => (op === "-" ? negative(x.at(index)) : x.at(index)) };
}

export function binary(op: string, a: Value, b: Value): Value {
  const what = `The two sides of ${op}`;
  const scalars = isScalar(a) && isScalar(b);
  const ints = scalars && a.base === "int" && b.base === "int" && ([a.at([]), b.at([])] as [Int, Int]);
  const compare = COMPARISONS[op];
  const whole = WHOLE[op];
  if (compare && scalars) return truthValue(ints ? compare(...ints) : compare(realAt(a), realAt(b)));
  if (whole && ints) return scalar(whole(...ints));
  if (op === "*" && !isScalar(a) && !isScalar(b)) return product(a, b);

  if (op === "\\") return leftDivide(a, b);
  if (op === "/" && b.base === "matrix" && !isScalar(a)) return rightDivide(a, b);

  const arithmetic = REAL[op.replace(".", "")];
  const mixed = RANKS[a.base] > 0 && RANKS[b.base] > 0 && a.base !== b.base;
  const needsDot = (op === "^" && !scalars) || (op === "/" && !isScalar(a) && !isScalar(b));
  if (!arithmetic || mixed || needsDot) {
    const remedy = needsDot ? ` Use .${op} element by element.` : mixed ? " Transpose one with '." : "";
    fail(`${typeName(a)} ${op} ${typeName(b)} is not supported.${remedy}`);
  }
  return elementwise([a, b], what, arithmetic);
}
