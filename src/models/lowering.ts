/**
 * A lowering is one tracing of a model. What it does about faults depends on whether it is for an engine or for the
 * host.
 */
import {
  requireThat,
  int,
  local,
  when,
  type Bool,
  type Int,
  type IntLike,
  type Store,
} from "../kernel/index.ts";
import { ModelError, type Span } from "./error.ts";
import { LIMITS, count } from "./limits.ts";
import { isVarying } from "./varying-sizes.ts";

/** This is a length that may change as a loop goes on, and a bound on it. */
export interface Size {
  n: Int;
  max: number;
}

export const constantOf = ({ node }: Pick<Int, "node">) =>
  node.kind === "constant" ? node.value : undefined;

/** All the lowerings of one model share this. */
export class CompileState {
  /** This holds the longest that each loop or slice of varying length was seen to be. */
  readonly lengths = new Map<Span, number>();
  /** These count what was spent on the data, and on what is computed from them. */
  values = 0;
  work = 0;
  /** This is the first place where what is computed from the data was undefined. That is no error unless it is used. */
  suspect?: ModelError;
  /** This says what the model does that float32 is too coarse for, in words to follow "this model". */
  needsFloat64?: string;
  /** A size depends on a parameter, so an index may be out of range at a point that is to be rejected. */
  sizesVary = false;
}

/**
 * This lowering is for an engine. One bounds check on the host has proved sound every index that depends on no
 * parameter, so the kernel tests only the others.
 */
export class Lowering {
  span: Span = { from: 0, to: 0 };
  /** This is what a variable holds until it is given a value. */
  readonly unset: number = 0;
  /** This pass only proves the indices, so what depends on a parameter need run just once. */
  readonly boundsCheck: boolean = false;
  private allocated = 0;

  constructor(readonly state: CompileState) {}

  /** Makes this the current pass while `work` runs. */
  run<T>(work: () => T): T {
    passes.push(this);
    try {
      return work();
    } finally {
      passes.pop();
    }
  }

  /** Faults found during `work` are put down to `span`. */
  at<T>(span: Span, work: () => T): T {
    const outer = this.span;
    this.span = span;
    const result = work();
    this.span = outer;
    return result;
  }

  /** The program is wrong unless `low` ≤ `x` ≤ `high`. */
  insist(x: Int, low: IntLike, high: IntLike, reason: (x: number, high: number) => string): void {
    const [value, least, max] = [x, low, high].map((each) => constantOf(int(each)));
    if ([x, int(low), int(high)].some(isVarying))
      this.require(x.ge(low).and(x.le(high)), "A size that depends on a parameter does not fit here.");
    else if (value === undefined || least === undefined || max === undefined)
      this.watch(x, int(low), int(high), reason);
    else if (value < least || value > max) fail(reason(value, max));
  }

  protected watch(_x: Int, _low: Int, _high: Int, _reason: (x: number, high: number) => string): void {}

  /** The density is zero unless `condition` holds. */
  require(condition: Bool, _reason: string): void {
    requireThat(() => condition);
  }

  /** Hears of a value that is undefined unless `condition` holds, which is no fault unless it is used. */
  noteDomain(_condition: () => Bool): void {}

  /** Gives `n`, or 0 if that is negative. */
  size(n: Int, max = Infinity): Size {
    const known = constantOf(n);
    if (known !== undefined) return { n: int(Math.max(0, known)), max: Math.max(0, known) };
    if (isVarying(n) && max < Infinity) return { n: n.max(0).min(max), max };
    return { n: n.max(0), max: this.measure(n, max) };
  }

  protected measure(_n: Int, max: number): number {
    return Math.min(max, this.state.lengths.get(this.span)!);
  }

  /** `varying` says that the condition depends on a parameter. */
  branch(condition: Bool, _varying: boolean, yes: () => void, no?: () => void): void {
    when(condition, yes, no);
  }

  /** Traces dense linear algebra of about this many multiplications. Its only results must be in memory. */
  dense(_products: number, body: () => void): void {
    body();
  }

  allocate(length: number): Store {
    this.allocated += length;
    if (this.allocated > 2 * LIMITS.values)
      fail(
        `The model's variables would hold more than the limit of ${count(2 * LIMITS.values)} values. Make them smaller.`,
      );
    return local(Math.max(1, length));
  }
}

const passes: Lowering[] = [];

export const lowering = () => passes.at(-1)!;

export function fail(reason: string): never {
  const { from, to } = lowering().span;
  throw new ModelError(reason, { from, to });
}
