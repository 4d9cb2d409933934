/**
 * In Stan, log(0) is −∞ and log(−1) is NaN, and neither matters unless it reaches the density. The kernel's operations
 * reject such a point at once, so this module gives them Stan's values at and beyond the ends of their domains.
 */
import { bool, requireThat, unchecked, withRequirements, type Bool, type Real } from "../kernel/index.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { gapsOf, hasLog, withGaps } from "./bounded.ts";
import { OUT_OF_DOMAIN } from "./host-lowering.ts";
import { lowering } from "./lowering.ts";
import { elementwise, isScalar, realAt, scalar, type Value } from "./value.ts";

/** These take positive numbers, and have this value at 0, where their slope is taken to be 0. */
const AT_ZERO = new Map([
  ["log", -Infinity],
  ["log2", -Infinity],
  ["log10", -Infinity],
  ["sqrt", 0],
]);
const QUOTIENTS = new Set(["/", "./", "inv", "inv_square"]);
const NAN_OUTSIDE = new Set(
  "^ .^ pow inv_sqrt logit asin acos acosh log1m_exp log_diff_exp lmultiply".split(" "),
);
/** Stan rejects an argument beyond the domain of these, but not one at its end. */
const REJECTING = new Set(["log1p", "log1m", "atanh"]);

interface Outcome {
  value: Real;
  defined?: Bool;
}

function ofPositive(x: Real, atZero: number, f: (x: Real) => Real): Outcome {
  if (hasLog(x)) return { value: f(x) };
  // The root of a negative number is NaN as it is, which saves a test.
  const inside = atZero === 0 ? x.eq(0).not() : x.gt(0);
  const outside = atZero === 0 ? 0 : x.eq(0).select(atZero, NaN);
  const y = unchecked(() => f(withGaps(inside.select(x, 1), gapsOf(x))));
  return { value: withGaps(inside.select(y, outside), gapsOf(y)), defined: x.ge(0) };
}

/** Gives NaN where a requirement of `compute` fails, unless the result is infinite. */
function withNaN(compute: () => Real): Outcome {
  const { block, onRequirement } = tracer();
  const conditions: Bool[] = [];
  const note = (condition: Bool) =>
    tracer().block === block
      ? conditions.push(condition)
      : condition.node.kind === "name" && onRequirement?.(condition.node);
  const y = withRequirements(note, compute);
  if (conditions.length === 0) return { value: y };
  const defined = conditions.reduce((all, each) => all.and(each), bool(true)).or(y.abs().ge(Infinity));
  return { value: withGaps(defined.select(y, NaN), gapsOf(y)), defined };
}

/**
 * Applies the function or operator `name`. With `summed`, the result goes straight into the density, so that NaN can be
 * rejected at once, with no reliance on how a GPU hands it on.
 */
export function applied(
  name: string,
  args: Value[],
  apply: (args: Value[]) => Value,
  summed: boolean,
): Value {
  const whole = apply(args);
  const isPartial = AT_ZERO.has(name) || [QUOTIENTS, NAN_OUTSIDE, REJECTING].some((set) => set.has(name));
  if (!isPartial || whole.base === "int" || (name === "/" && !args.some(isScalar))) return whole;
  const { span } = lowering();
  const f = (...xs: Real[]) => realAt(apply(xs.map(scalar)));
  const { at } = elementwise(args, `The arguments of ${name}`, (...xs) =>
    lowering().at(span, () => {
      if (QUOTIENTS.has(name)) {
        lowering().noteDomain(() => xs.at(-1)!.abs().gt(0));
        return unchecked(() => f(...xs));
      }
      const { value, defined } = AT_ZERO.has(name)
        ? ofPositive(xs[0], AT_ZERO.get(name)!, f)
        : withNaN(() => f(...xs));
      if (!defined) return value;
      if (REJECTING.has(name)) requireThat(() => defined);
      else if (summed) lowering().require(defined, OUT_OF_DOMAIN);
      else lowering().noteDomain(() => defined);
      return value;
    }),
  );
  return { base: whole.base, dims: whole.dims, at };
}
