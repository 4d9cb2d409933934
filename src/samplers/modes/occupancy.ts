/** Counts the iterations that walkers spend in each mode after warm-up, whatever the sampler. */
import { when } from "../../kernel/index.ts";
import type { SamplerContext } from "../core/context.ts";
import type { SamplerStep } from "../core/sampler.ts";
import { replicasOf } from "../core/shape.ts";
import { declareStats } from "../core/stats.ts";
import { Components } from "./components.ts";

/** An ensemble has at most this many counts, since the host reads them after every batch. */
const MAX_COUNTS = 2 ** 14;
/** Float32 stops counting here. */
const MAX_ITERATIONS = 2 ** 24;
/** With more components than this, only some iterations are counted, to save time. */
const COMPONENTS_PER_ITERATION = 64;

export function withOccupancy(context: SamplerContext, step: SamplerStep): SamplerStep {
  const { shape, target, kernels } = context;
  const { mixture } = target.structure;
  const modes = mixture?.peaks.length ?? 1;
  if (!mixture || modes === 1) return step;
  const components = new Components(mixture);
  const walkers = Math.min(shape.walkers, Math.floor(MAX_COUNTS / modes));
  const stride = Math.ceil(components.count / COMPONENTS_PER_ITERATION);
  // The hotter rungs of a ladder count nothing, and are told by that.
  const stats = declareStats(
    context,
    { visits: walkers * modes },
    (rows) => ({
      occupancy: rows.map(({ visits }) => visits).filter((visits) => visits.some((count) => count > 0)),
    }),
    step.stats,
  );
  const kernel = kernels.perWalker("count the modes", "all", ({ ensemble, index, x }) =>
    when(ensemble.lt(replicasOf(shape)).and(index.lt(walkers)), () =>
      stats.of(ensemble).visits.increment(index.mul(modes).add(components.modeOf(x)), 1),
    ),
  );
  return {
    ...step,
    passes: [
      ...step.passes,
      {
        kernel,
        runs: (t) =>
          t >= shape.warmup && t < shape.warmup + MAX_ITERATIONS && (t - shape.warmup) % stride === 0,
      },
    ],
    stats,
  };
}
