import { differentiate, table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { independentNormals } from "../../targets/analytic/normal-law.ts";
import { defineTarget, normalStart, spreadOf, type Target, type TargetEntry } from "../../targets/target.ts";

/**
 * Makes a normal target with the centre and the spread of another's start, which for a user's model is a fit to it. A slip
 * in a move may be negligible at unit scale, and gross at the scale that the move was written for.
 */
export function standInFor(target: Target): TargetEntry {
  const means = tabulate(target.names.length, target.start.centre);
  const sds = spreadOf(target);
  return defineTarget({
    // Trials are remembered by their links.
    id: `normal ${means} ${sds}`,
    name: "Normal fitted to your target",
    formula: "",
    about: "",
    references: [],
    params: {},
    offers: ["gradient", "exact-draws"],
    suggested: { walkers: 2, warmup: 0, steps: 1 },
    names: () => target.names,
    build() {
      const centre = table(means);
      const precisions = table(sds.map((sd) => 1 / sd));
      return {
        logDensity: differentiate((x) => x.sub(centre).times(precisions).squaredNorm().mul(-0.5)),
        start: normalStart(
          means.length,
          (i) => means[i],
          (i) => sds[i],
        ),
        exact: independentNormals(means, sds),
      };
    },
  });
}
