/** This module holds the true fields of the problems of Beskos et al. (2017), as coefficients of ten modes a side. */
import { param } from "../../entries/params.ts";

export const TRUTH = param.choice("Standard truth", ["broad", "paper", "faint"]);

const BROAD = [
  [0.3, -3.1, 2.3, 2.5],
  [1.1, 1.5, -2.9, 2.1],
  [-0.2, 4.3, -1, 2.3],
  [-4, -4.6, -0.5, -1.3],
];

/**
 * The paper's truth is far rougher than its prior, and mostly finer than the sensors can see. `faint` is its pattern
 * at the prior's size. `broad` has large features that the sensors do see, so the posterior mean comes to resemble it.
 */
export function trueCoefficients(
  truth: (typeof TRUTH.options)[number],
  amplitudes: Float64Array,
): Float64Array {
  return amplitudes.map((amplitude, i) => {
    const across = i % 10;
    const up = Math.floor(i / 10);
    if (truth === "broad") return BROAD[up]?.[across] ?? 0;
    const wave = Math.sin((across + 0.5) ** 2 + (up + 0.5) ** 2);
    return truth === "paper" ? wave / Math.sqrt(amplitude) : wave;
  });
}
