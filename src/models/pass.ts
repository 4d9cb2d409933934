/** One tracing of a model. What it does about faults depends on whether it is for an engine or for the host. */
import { demand, int, local, when, type Bool, type Int, type IntLike, type Store } from "../kernel/index.ts";
import { ModelError, type Span } from "./error.ts";
import { LIMITS, count } from "./limits.ts";

/** A length that may change as a loop goes on, and a bound on it. */
export interface Size {
  n: Int;
  most: number;
}

export const constantOf = ({ node }: Pick<Int, "node">) =>
  node.kind === "constant" ? node.value : undefined;

/** What all the passes over one model have in common. */
export class Ledger {
  /** The longest that each loop or slice of varying length was seen to be. */
  readonly lengths = new Map<Span, number>();
  /** Spent on the data, and on what is computed from them. */
  values = 0;
  work = 0;
  /** The first place where what is computed from the data was undefined. That is no error unless it is used. */
  suspect?: ModelError;
}

/**
 * For an engine. No index or loop may depend on a parameter, so one survey on the host has proved them all sound, and
 * the kernel tests none.
 */
export class Pass {
  span: Span = { from: 0, to: 0 };
  /** What a variable holds until it is given a value. */
  readonly unset: number = 0;
  private allocated = 0;

  constructor(readonly ledger: Ledger) {}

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
    const [value, least, most] = [x, low, high].map((each) => constantOf(int(each)));
    if (value === undefined || least === undefined || most === undefined)
      this.watch(x, int(low), int(high), reason);
    else if (value < least || value > most) fail(reason(value, most));
  }

  protected watch(_x: Int, _low: Int, _high: Int, _reason: (x: number, high: number) => string): void {}

  /** The density is zero unless `condition` holds. */
  require(condition: Bool, _reason: string): void {
    demand(() => condition);
  }

  /** `n`, or 0 if that is negative. */
  size(n: Int, most = Infinity): Size {
    const known = constantOf(n);
    if (known !== undefined) return { n: int(Math.max(0, known)), most: Math.max(0, known) };
    return { n: n.max(0), most: this.measure(n, most) };
  }

  protected measure(_n: Int, most: number): number {
    return Math.min(most, this.ledger.lengths.get(this.span)!);
  }

  /** `varying` says that the condition depends on a parameter. */
  branch(condition: Bool, _varying: boolean, yes: () => void, no?: () => void): void {
    when(condition, yes, no);
  }

  allocate(length: number): Store {
    this.allocated += length;
    if (this.allocated > LIMITS.values)
      fail(
        `The model's variables would hold more than the limit of ${count(LIMITS.values)} values. Make them smaller.`,
      );
    return local(Math.max(1, length));
  }
}

const passes: Pass[] = [];

export const pass = () => passes.at(-1)!;

export function fail(reason: string): never {
  const { from, to } = pass().span;
  throw new ModelError(reason, { from, to });
}
