import type { Store, Vector } from "../kernel/index.ts";

/**
 * This is a hidden state that follows dx = (−a x + 𝒩(x)) dt + σ dW, coordinate by coordinate, and is seen through Y = F
 * x + noise.
 */
export interface Dynamics {
  /** These are the time between observations, and the steps in which it is crossed. */
  gap: number;
  substeps: number;
  decay: Float64Array;
  diffusion: Float64Array;
  /** Writes 𝒩(x). */
  advection?(x: Vector, out: Store): void;
  /** The filter's prior is centred on the true start, with these standard deviations. */
  start: { truth: Float64Array; sd: Float64Array };
  /** This seeds the truth's own noise and that of its readings. A run's seed never changes them. */
  seed: number;
  /** This is F, row by row. */
  readers: Float64Array;
  /** The noise has a scale, and may be Student's t with four degrees of freedom. */
  noise: { sd: number; heavy: boolean };
  /** An estimate's error is its squared distance from the truth, with these weights. */
  errorWeights: Float64Array;
}
