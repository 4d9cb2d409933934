/** This module holds densities of the form −½|R|², where R stacks the whitened misfit of the data and of the prior. */
import { differentiate, loop, type Real, type Vector } from "../kernel/index.ts";
import { derivativeAlong } from "../kernel/ad/tangent.ts";
import type { Metric, Model } from "./target.ts";

/** Builds the density from the parts of R. Long parts are vectors, and must be lazy, so that they can be differentiated. */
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

/** Gives the Gauss–Newton metric of any misfit, at the cost of a forward derivative for each mode. */
export const tangentMetric = (count: number, misfit: (x: Vector) => Vector): Metric => ({
  count,
  write: (x, modes, out) =>
    loop(modes.length, (j) => {
      const direction = x.map((_, i) => i.eq(modes.at(j).toInt()).select(1, 0));
      out.row(j, count).assign(derivativeAlong(direction, x, count, misfit));
    }),
});
