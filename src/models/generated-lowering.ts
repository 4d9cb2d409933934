/**
 * In generated quantities, an index or a loop may follow a parameter or a random draw, so no check before the run can
 * prove it sound. This lowering tests each as the kernel runs.
 */
import { Int, real, unchecked, variable, type Bool } from "../kernel/index.ts";
import { evaluate } from "../kernel/emit/javascript.ts";
import type { Statement } from "../kernel/lang/ir.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { isCompound, rebuilt } from "../kernel/passes/dataflow.ts";
import { Lowering } from "./lowering.ts";

export class GeneratedLowering extends Lowering {
  override readonly unset = NaN;
  private readonly faults = variable(real(0));

  /** Traces `work`, and says whether it ran without a fault. Whatever its indices, it stays inside its own memory. */
  guarded(work: () => void): Bool {
    emitConfined(tracer().within([], () => unchecked(() => this.run(work))));
    return this.faults.get().eq(0);
  }

  override require(condition: Bool): void {
    this.faults.set(condition.select(this.faults.get(), 1));
  }

  protected override watch(x: Int, low: Int, high: Int): void {
    this.require(x.ge(low).and(x.le(high)));
  }

  /** A slice has a sure bound. A loop has only the length that one run showed, which serves to estimate its work. */
  protected override measure(_n: Int, max: number): number {
    return Number.isFinite(max) ? max : Math.max(1, this.state.lengths.get(this.span) ?? 1);
  }
}

function emitConfined(block: Statement[]): void {
  const trace = tracer();
  for (const s of block) {
    if (isCompound(s)) trace.emit(rebuilt(s, (inner) => trace.within([], () => emitConfined(inner))));
    else if (s.kind === "load" || s.kind === "store")
      trace.emit({ ...s, index: new Int(s.index).min(s.memory.length - 1).max(0).node });
    else trace.emit(folded(s));
  }
}

/** WGSL refuses a constant expression that is undefined, even on a way that is never taken. */
function folded(s: Statement): Statement {
  if (s.kind !== "let" || !s.args.every((x) => x.kind === "constant")) return s;
  const { type } = s.to;
  const value = evaluate(
    type,
    s.op,
    s.args.map((x) => x.value),
  );
  return { ...s, op: "copy", args: [{ kind: "constant", type, value }] };
}
