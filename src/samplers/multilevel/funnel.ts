/** What the host is told of delayed acceptance. */
import { range } from "d3-array";
import { forEach, real, sum, when } from "../../kernel/index.ts";
import type { Pass } from "../sampler.ts";
import type { Ladder } from "./ladder.ts";
import type { Screened } from "./stages.ts";

/** A count is kept as a multiple of this and a remainder, since float32 stops counting at 2²⁴. */
export const LIMB = 2 ** 20;
const MOST_PAIRS = 32;

/**
 * Adds the gauges `counts` and `pairs`. The counts begin afresh after warm-up: proposals, those that passed each stage,
 * and the first stage's solves. The pairs are some walkers' latest misfits on the first and last levels.
 */
export function withFunnel({ population, top }: Ladder, { passes, recordOf }: Screened): Pass[] {
  const { walkers, warmup } = population.shape;
  const shown = Math.min(walkers, MOST_PAIRS);
  const gauges = population.publish({ counts: 2 * (top + 3), pairs: 2 * shown });
  const kernel = population.perEnsemble("count the stages", (ensemble, { iteration: [low, high] }) => {
    const [{ counts, pairs }, { at }] = [gauges(ensemble), population.everyone(ensemble)];
    const kept = low.eq(warmup).and(high.eq(0)).select(0, 1);
    const added = [
      real(walkers),
      ...range(top + 1).map((stage) => sum(walkers, (k) => recordOf(at(k)).passed.gt(stage).select(1, 0))),
      sum(walkers, (k) => recordOf(at(k)).solves),
    ];
    added.forEach((amount, k) => {
      const rest = counts
        .at(2 * k)
        .mul(kept)
        .add(amount);
      const carried = rest.div(LIMB).toInt().toReal();
      counts.set(2 * k, rest.sub(carried.mul(LIMB)));
      counts.set(
        2 * k + 1,
        counts
          .at(2 * k + 1)
          .mul(kept)
          .add(carried),
      );
    });
    forEach(shown, (k) =>
      when(recordOf(at(k)).passed.ge(top), () =>
        recordOf(at(k)).misfits.forEach((misfit, side) => pairs.set(k.mul(2).add(side), misfit)),
      ),
    );
  });
  return [...passes, { kernel }];
}
