import type { Store, Vector } from "../kernel/index.ts";

/** This is a stand-in for the target's `residuals`, of the same length. It depends on the point alone. */
export interface Level {
  name: string;
  write(x: Vector, out: Store): void;
}

export interface Hierarchy {
  /** The levels run from the coarsest on. */
  coarse: Level[];
  /** The first residuals are (reading − value)/noise. The others are the prior's. */
  data: { values: Float64Array; noise: Float64Array };
}
