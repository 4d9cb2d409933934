import { local, loop, real, type Int, type Real, type Store } from "../kernel/index.ts";
import { tracer } from "../kernel/lang/tracer.ts";
import { SIDES, gapsOf, markFinal, withGaps, type Gaps, type Side } from "./bounded.ts";
import { constantOf } from "./lowering.ts";

export interface GapOptions {
  /** This is what elements hold until they are written, unless all are written at once. */
  unset?: number;
  /** Gives the declared bounds of a parameter's element, which need not be constants. */
  declared?(index: Int[]): Partial<Record<Side, Real>>;
}

/**
 * This keeps the gaps of a variable's elements beside their values. A side is kept if every write has it. Nothing is
 * handed out until the last write has been traced, since in a loop a later write may run before an earlier read. What is
 * never read is dropped by the simplifier.
 */
export class GapStore {
  private readonly block = tracer().block;
  private sides?: Map<Side, { logs: Store; bound?: number }>;
  private sealed = false;

  constructor(
    private readonly length: number,
    private readonly options: GapOptions = {},
  ) {}

  write(place: () => Int, x: Real): void {
    const gaps = gapsOf(x);
    this.sides ??= new Map(
      SIDES.flatMap((side) => {
        const bound = gaps[side] && constantOf(gaps[side].bound);
        const kept = gaps[side] && (bound !== undefined || this.options.declared);
        return kept ? [[side, { logs: this.allocate(), bound }] as const] : [];
      }),
    );
    for (const [side, { logs, bound }] of this.sides) {
      const gap = gaps[side];
      if (gap && constantOf(gap.bound) === bound) logs.set(place(), gap.log());
      else this.sides.delete(side);
    }
  }

  seal(): void {
    this.sealed = true;
  }

  read(place: () => Int, index: Int[], x: Real): Real {
    if (!this.sealed) return x;
    markFinal(x);
    if (!this.sides?.size) return x;
    const gaps: Gaps = {};
    for (const [side, { logs, bound }] of this.sides)
      gaps[side] = {
        bound: bound === undefined ? this.options.declared!(index)[side]! : real(bound),
        log: () => logs.at(place()),
      };
    return withGaps(x, gaps);
  }

  private allocate(): Store {
    const { length } = this;
    const { unset } = this.options;
    const logs = local(Math.max(1, length));
    if (unset !== undefined) tracer().within(this.block, () => loop(length, (i) => logs.set(i, unset)));
    return logs;
  }
}
