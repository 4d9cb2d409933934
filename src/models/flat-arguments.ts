/** A solver that differentiates a user's function by itself needs the arguments that vary as one vector. */
import type { Store } from "../kernel/index.ts";
import { HostLowering } from "./host-lowering.ts";
import { lowering } from "./lowering.ts";
import { leafwise, leavesOf } from "./tuples.ts";
import { capacityOf, copyInto, inMemory, isScalar, realAt, scalar, type Value } from "./value.ts";

/** Gives the same numbers, as constants to the gradient. */
export const detached = (whole: Value): Value =>
  leafwise([whole], (value) =>
    value.base === "int" || value.known
      ? value
      : { ...value, at: (index) => realAt(value, ...index).stopGradient() },
  );

/** Nothing that runs on the host is differentiated. */
export const needsSlopes = ({ base, varying }: Value) =>
  !!varying && base !== "int" && !(lowering() instanceof HostLowering);

export class FlatArguments {
  readonly length: number;

  constructor(private readonly args: Value[]) {
    this.length = this.leaves.reduce((total, { dims }) => total + capacityOf(dims), 0);
  }

  private get leaves(): Value[] {
    return this.args.flatMap(leavesOf).filter(needsSlopes);
  }

  /** Gives the place of each leaf in turn. */
  private places(memory: Store): (leaf: Value) => Value {
    let end = 0;
    return (leaf) => {
      const length = capacityOf(leaf.dims);
      return inMemory(leaf, memory.slice((end += length) - length, length));
    };
  }

  /** Writes the values, each passed through `view`. */
  write(memory: Store, view = (leaf: Value) => leaf): void {
    const placeOf = this.places(memory);
    memory.fill(0);
    for (const leaf of this.leaves) copyInto(placeOf(leaf), view(leaf));
  }

  /** Gives the arguments, with those that vary read from `memory`. */
  read(memory: Store): Value[] {
    const placeOf = this.places(memory);
    return this.args.map((arg) =>
      leafwise([arg], (leaf) => {
        if (!needsSlopes(leaf)) return leaf;
        const { at } = placeOf(leaf);
        return { ...leaf, at: isScalar(leaf) ? scalar(at([])).at : at };
      }),
    );
  }
}
