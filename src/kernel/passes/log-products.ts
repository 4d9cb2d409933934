/**
 * Logistic likelihoods and mixtures add a term log(1 + e) for each row, with e = exp(−|x|). This pass multiplies the
 * factors 1 + e together, and takes one logarithm for many rows. It runs after differentiation, which needs no logarithm.
 */
import { group } from "d3-array";
import { variable, when } from "../lang/control.ts";
import { walk, type Loop, type Name, type Op, type Operand, type Statement } from "../lang/ir.ts";
import { tracer } from "../lang/tracer.ts";
import { Int, Real, real, unchecked } from "../lang/values.ts";
import { isCompound, madeBy, operandsOf, rebuilt, tripsOf } from "./dataflow.ts";

/** No factor is above 2, so float32 can hold a product of this many. */
const FACTORS = 96;
const MIN_TRIPS = 4;
const CHAIN: Op[] = ["log1p", "exp", "neg", "abs"];

/** Finds the logarithms that a loop does nothing with but add to `objective`, each with its sign. */
function summedLogs({ body }: Loop, objective: Name): Map<Statement, number> {
  const makers = new Map<unknown, Statement>(body.map((s) => [madeBy(s), s]));
  const uses = group([...walk(body)].flatMap(operandsOf), (x) => x);
  const isChain = (x: Operand, ops: Op[]): boolean => {
    const s = makers.get(x);
    return ops.length === 0 || (s?.kind === "let" && s.op === ops[0] && isChain(s.args[0], ops.slice(1)));
  };
  const found = new Map<Statement, number>();
  function follow(x: Operand, sign: number): void {
    const s = makers.get(x);
    if (s?.kind !== "let" || uses.get(x)!.length > 1) return;
    if (isChain(x, CHAIN)) found.set(s, sign);
    else if (s.op === "neg") follow(s.args[0], -sign);
    else if (s.op === "add" || s.op === "sub")
      s.args.forEach((arg, k) => follow(arg, s.op === "sub" && k > 0 ? -sign : sign));
  }
  for (const s of body) if (s.kind === "increment" && s.to === objective) follow(s.value, 1);
  return found;
}

function emitLoop(s: Loop, objective: Name): void {
  const trace = tracer();
  const logs = summedLogs(s, objective);
  const [sign] = logs.values();
  const alike = new Set([...logs.keys()].filter((log) => logs.get(log) === sign));
  if (alike.size === 0 || alike.size > FACTORS || (tripsOf(s) ?? s.maxTrips ?? 0) < MIN_TRIPS)
    return trace.emit(s);
  const exponentials = new Set([...alike].flatMap(operandsOf));
  const product = variable(real(1));
  const flush = () => {
    trace.emit({ kind: "increment", to: objective, value: product.get().log().mul(sign).node });
    product.set(real(1));
  };
  const body = trace.within([], () => {
    for (const inner of s.body) {
      if (inner.kind === "let" && exponentials.has(inner.to)) trace.emit({ ...inner, op: "expOfNegative" });
      else if (inner.kind !== "let" || !alike.has(inner)) trace.emit(inner);
      else {
        product.update((before) => before.mul(new Real(inner.args[0]).add(1)));
        trace.emit({ ...inner, op: "copy", args: [real(0).node] });
      }
    }
    when(new Int(s.index).mod(Math.floor(FACTORS / alike.size)).eq(0), flush);
  });
  trace.emit({ ...s, body });
  flush();
}

/** Nothing in the block may read `objective`. */
export const withLogsOfProducts = (block: Statement[], objective: Name): Statement[] =>
  tracer().within([], () => {
    for (const original of block) {
      const s = isCompound(original)
        ? rebuilt(original, (inner) => withLogsOfProducts(inner, objective))
        : original;
      if (s.kind === "loop") unchecked(() => emitLoop(s, objective));
      else tracer().emit(s);
    }
  });
