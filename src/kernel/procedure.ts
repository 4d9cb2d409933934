/** A function written as a procedure: one that loops, branches and overwrites, and adds terms to its result as it goes. */
import { withAdjoint } from "./adjoint.ts";
import { forEach, kernel, sum, variable } from "./control.ts";
import { Usage, isCompound, rebuilt, tripsOf } from "./flow.ts";
import type { Differentiable } from "./gradient.ts";
import { memoriesOf, workOf, type Loop, type Name, type Statement } from "./ir.ts";
import { simplified } from "./simplify.ts";
import { tracer } from "./tracer.ts";
import { Int, Real, demand, demanding, int, real } from "./values.ts";
import { local, vector, type Store, type Vector } from "./vectors.ts";

/** It must fill working memory wherever that begins a new life, and give `most` to a loop of varying length. */
export type Procedure = (x: Vector, add: (term: Real) => void) => void;

/** As many as a team has lanes on hardware. */
const SHARDS = 32;

/** What `runProcedure` writes. */
export const RESULT = { value: 0, faults: 1, gradient: 2 };

function traced(procedure: Procedure, x: Vector) {
  const input = x.stored();
  const [value, faults] = [variable(real(0)), variable(real(0))];
  const sums = [value.name, faults.name];
  const block = simplified(sums, () =>
    demanding(
      (condition) => faults.increment(condition.select(0, 1)),
      () => procedure(input, (term) => value.increment(term)),
    ),
  );
  const usage = new Usage(block, sums);
  const divisible = (s: Statement): s is Loop =>
    s.kind === "loop" && tripsOf(s)! >= SHARDS && usage.onlyAdds(s);
  return { input, value, faults, sums, block, divisible };
}

/** One shard's part: its share of the iterations of each long sum, and all the rest at a fraction of its weight. */
function sharded(
  block: Statement[],
  divisible: (s: Statement) => s is Loop,
  objective: Name,
  shard: Int,
): Statement[] {
  const trace = tracer();
  const diluted = (s: Statement): void => {
    if (isCompound(s)) trace.emit(rebuilt(s, (inner) => trace.within([], () => inner.forEach(diluted))));
    else if (s.kind !== "increment" || s.to !== objective) trace.emit(s);
    else trace.emit({ ...s, value: new Real(s.value).div(SHARDS).node });
  };
  return trace.within([], () => {
    for (const s of block) {
      if (divisible(s)) {
        const most = Math.ceil(tripsOf(s)! / SHARDS);
        const from = shard.mul(most).add(new Int(s.from));
        trace.emit({ ...s, from: from.node, to: from.add(most).min(new Int(s.to)).node, most });
      } else diluted(s);
    }
  });
}

/** Writes the value, how many demands failed, and the gradient if `out` has room for it. It needs a lane to itself. */
export function runProcedure(procedure: Procedure, x: Vector, out: Store, shard?: Int): void {
  const { input, value, faults, sums, block: whole, divisible } = traced(procedure, x);
  const block = shard ? sharded(whole, divisible, value.name, shard) : whole;
  if (out.length === RESULT.gradient) block.forEach((s) => tracer().emit(s));
  else out.slice(RESULT.gradient, x.length).assign(withAdjoint(block, input.memory, sums));
  out.set(RESULT.value, value.get());
  out.set(RESULT.faults, faults.get());
}

/** With `divided`, the lanes of a team share the long sums. Otherwise one lane does everything. */
export function differentiateProcedure(procedure: Procedure, divided = false): Differentiable {
  return (x, gradient) => {
    const shards = divided && tracer().together ? SHARDS : 1;
    const width = RESULT.gradient + (gradient?.length ?? 0);
    const parts = local(shards * width);
    forEach(shards, (shard) =>
      runProcedure(procedure, x, parts.row(shard, width), shards > 1 ? shard : undefined),
    );
    const total = (k: Int) =>
      shards > 1 ? sum(shards, (shard) => parts.row(shard, width).at(k)) : parts.at(k);
    gradient?.assign(vector(gradient.length, (i) => total(i.add(RESULT.gradient))));
    demand(() => total(int(RESULT.faults)).eq(0));
    return total(int(RESULT.value));
  };
}

export interface Cost {
  /** Operations for the value, on one lane. */
  work: number;
  /** Whether the long sums are so much of that as to be worth dividing. */
  divided: boolean;
  /** Operations on each lane, if so. */
  span: number;
  /** Values of working memory for the gradient. */
  memory: number;
}

/** Below this, a team's barriers cost more than it saves. */
const LEAST_DIVIDED_WORK = 20_000;

export function costOf(procedure: Procedure, dim: number): Cost {
  let [shared, repeated] = [0, 0];
  const { body } = kernel({ label: "cost", items: 1 }, () => {
    const { input, sums, block, divisible } = traced(procedure, local(dim));
    shared = workOf(block.filter(divisible));
    repeated = workOf(block) - shared + 4 * dim;
    withAdjoint(block, input.memory, sums);
  });
  // On the CPU the shards run in turn, so what each repeats must be slight.
  const divided = shared > Math.max(LEAST_DIVIDED_WORK, 4 * SHARDS * repeated);
  return {
    work: shared + repeated,
    divided,
    span: repeated + shared / (divided ? SHARDS : 1),
    memory: memoriesOf(body, "store").reduce((total, { length }) => total + length, 0),
  };
}
