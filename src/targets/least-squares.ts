/** Densities of the form −½|R|², where R stacks the whitened misfit of the data and of the prior. */
import { differentiate, type Real, type Vector } from "../kernel/index.ts";
import type { Model } from "./target.ts";

/** From the parts of R. Long parts are vectors, and must be lazy, so that they can be differentiated. */
export function leastSquares(
  count: number,
  parts: (x: Vector) => (Real | Vector)[],
): Pick<Model, "logDensity" | "residuals"> {
  const isVector = (part: Real | Vector): part is Vector => "length" in part;
  return {
    logDensity: differentiate((x) =>
      parts(x)
        .map((part) => (isVector(part) ? part.squaredNorm() : part.square()))
        .reduce((a, b) => a.add(b))
        .mul(-0.5),
    ),
    residuals: {
      count,
      write(x, out) {
        let offset = 0;
        for (const part of parts(x)) {
          if (isVector(part)) out.slice(offset, part.length).assign(part);
          else out.set(offset, part);
          offset += isVector(part) ? part.length : 1;
        }
      },
    },
  };
}
