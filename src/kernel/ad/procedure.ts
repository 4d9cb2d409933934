/** A function written as a procedure: one that loops, branches and overwrites, and adds terms to its result as it goes. */
import { withAdjoint } from "./adjoint.ts";
import { forEach, kernel, sum, variable } from "../lang/control.ts";
import { Usage, isCompound, rebuilt, tripsOf } from "../passes/dataflow.ts";
import type { Differentiable } from "./gradient.ts";
import { memoriesOf, workOf, type Loop, type Memory, type Name, type Statement } from "../lang/ir.ts";
import { withLogsOfProducts } from "../passes/log-products.ts";
import { optimised } from "../passes/optimise.ts";
import { renamed } from "../passes/rename.ts";
import { tracer } from "../lang/tracer.ts";
import { Int, Real, requireThat, withRequirements, int, real } from "../lang/values.ts";
import { local, vector, type Store, type Vector } from "../lang/vectors.ts";

/** It may use nothing of the kernel around it. It must fill working memory wherever that begins a new life, and give `maxTrips` to a loop of varying length. */
export type Procedure = (x: Vector, add: (term: Real) => void) => void;

/** There are as many partitions as a workgroup has threads on hardware. */
const PARTITIONS = 32;

/** This is what `runProcedure` writes. */
export const RESULT = { value: 0, faults: 1, gradient: 2 };

/** This is a procedure that was traced and optimised by itself. Each kernel that uses it takes a copy. */
interface Template {
  input: Memory;
  sums: Name[];
  block: Statement[];
}

const templates = new WeakMap<Procedure, Template>();

function templateOf(procedure: Procedure, dim: number): Template {
  if (templates.get(procedure)?.input.length !== dim)
    kernel({ label: "procedure", items: 1 }, () => {
      const input = local(dim);
      const value = variable(real(0));
      const faults = variable(real(0));
      const block = tracer().within([], () =>
        withRequirements(
          (condition) => faults.increment(condition.select(0, 1)),
          () => procedure(input, (term) => value.increment(term)),
        ),
      );
      const sums = [value.name, faults.name];
      templates.set(procedure, { input: input.memory, sums, block: optimised(block, sums) });
    });
  return templates.get(procedure)!;
}

function traced(procedure: Procedure, x: Vector) {
  const template = templateOf(procedure, x.length);
  const input = x.stored();
  const value = variable(real(0));
  const faults = variable(real(0));
  const sums = [value.name, faults.name];
  const memories = new Map<Memory, Memory>([[template.input, input.memory]]);
  const block = renamed(template.block, new Map(template.sums.map((name, k) => [name, sums[k]])), (memory) =>
    memory.space === "table"
      ? memory
      : (memories.get(memory) ?? memories.set(memory, { ...memory }).get(memory)!),
  );
  const usage = new Usage(block, sums);
  const divisible = (s: Statement): s is Loop =>
    s.kind === "loop" && tripsOf(s)! >= PARTITIONS && usage.onlyAdds(s);
  return { input, value, faults, sums, block, divisible };
}

/**
 * Gives one partition's part: its share of the iterations of each long sum, and all the rest at a fraction of its
 * weight.
 */
function partitioned(
  block: Statement[],
  divisible: (s: Statement) => s is Loop,
  objective: Name,
  partition: Int,
): Statement[] {
  const trace = tracer();
  const diluted = (s: Statement): void => {
    if (isCompound(s)) trace.emit(rebuilt(s, (inner) => trace.within([], () => inner.forEach(diluted))));
    else if (s.kind !== "increment" || s.to !== objective) trace.emit(s);
    else trace.emit({ ...s, value: new Real(s.value).div(PARTITIONS).node });
  };
  return trace.within([], () => {
    for (const s of block) {
      if (divisible(s)) {
        const maxTrips = Math.ceil(tripsOf(s)! / PARTITIONS);
        const from = partition.mul(maxTrips).add(new Int(s.from));
        trace.emit({ ...s, from: from.node, to: from.add(maxTrips).min(new Int(s.to)).node, maxTrips });
      } else diluted(s);
    }
  });
}

/**
 * Writes the value, how many requirements failed, and the gradient if `out` has room for it. It needs a thread to
 * itself.
 */
export function runProcedure(procedure: Procedure, x: Vector, out: Store, partition?: Int): void {
  const { input, value, faults, sums, block: whole, divisible } = traced(procedure, x);
  const block = partition ? partitioned(whole, divisible, value.name, partition) : whole;
  const sweeps = tracer().within([], () => {
    if (out.length === RESULT.gradient) block.forEach((s) => tracer().emit(s));
    else out.slice(RESULT.gradient, x.length).assign(withAdjoint(block, input.memory, sums));
  });
  withLogsOfProducts(sweeps, value.name).forEach((s) => tracer().emit(s));
  out.set(RESULT.value, value.get());
  out.set(RESULT.faults, faults.get());
}

/** With `divided`, the threads of a workgroup share the long sums. Otherwise one thread does everything. */
export function differentiateProcedure(procedure: Procedure, divided = false): Differentiable {
  return (x, gradient) => {
    const partitions = divided && tracer().together ? PARTITIONS : 1;
    const width = RESULT.gradient + (gradient?.length ?? 0);
    const parts = local(partitions * width);
    forEach(partitions, (partition) =>
      runProcedure(procedure, x, parts.row(partition, width), partitions > 1 ? partition : undefined),
    );
    const total = (k: Int) =>
      partitions > 1 ? sum(partitions, (partition) => parts.row(partition, width).at(k)) : parts.at(k);
    gradient?.assign(vector(gradient.length, (i) => total(i.add(RESULT.gradient))));
    const value = total(int(RESULT.value));
    // A shader holds −∞ as the lowest finite number, which overflows when it is doubled.
    requireThat(() => total(int(RESULT.faults)).eq(0).and(value.mul(2).isFinite()));
    return value;
  };
}

export interface Cost {
  /** The value takes this many operations on one thread. */
  work: number;
  /** This says whether the long sums are so much of that as to be worth dividing. */
  divided: boolean;
  /** Each thread then does this many operations. */
  span: number;
  /** The gradient needs this many values of working memory. */
  memory: number;
}

/** Below this, a workgroup's barriers cost more than it saves. */
const MIN_DIVIDED_WORK = 20_000;

export function costOf(procedure: Procedure, dim: number): Cost {
  let shared = 0;
  let repeated = 0;
  const { body } = kernel({ label: "cost", items: 1 }, () => {
    const { input, sums, block, divisible } = traced(procedure, local(dim));
    shared = workOf(block.filter(divisible));
    repeated = workOf(block) - shared + 4 * dim;
    withAdjoint(block, input.memory, sums);
  });
  // On the CPU the shards run in turn, so what each repeats must be slight.
  const divided = shared > Math.max(MIN_DIVIDED_WORK, 4 * PARTITIONS * repeated);
  return {
    work: shared + repeated,
    divided,
    span: repeated + shared / (divided ? PARTITIONS : 1),
    memory: memoriesOf(body, "store").reduce((total, { length }) => total + length, 0),
  };
}
