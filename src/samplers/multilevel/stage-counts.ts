/** This module describes what the host is told of delayed acceptance. */
import { range } from "d3-array";
import { forEach, real, sum, when } from "../../kernel/index.ts";
import type { SamplerStep } from "../core/sampler.ts";
import type { LevelStack } from "../wrappers/level-stack.ts";
import type { Screened } from "../wrappers/delayed-acceptance.ts";
import { total } from "../../numerics/arrays.ts";
import type { SamplerReport } from "../core/report.ts";
import { declareStats, type StatsRow } from "../core/stats.ts";

/** A count is kept as a multiple of this and a remainder, since float32 stops counting at 2²⁴. */
const LIMB = 2 ** 20;
const MAX_PAIRS = 32;
const MAX_MISFITS = 400;

function reportStages(
  rows: StatsRow<"counts" | "pairs">[],
  previous: SamplerReport,
  names: string[],
): SamplerReport {
  const [proposals, ...counts] = range(0, rows[0].counts.length, 2).map((k) =>
    total(rows.length, (e) => rows[e].counts[k] + LIMB * rows[e].counts[k + 1]),
  );
  const stages = names.map((name, l) => ({ name, solves: counts.at(l - 1)!, passed: counts[l] }));
  const misfits = new Map(previous.screening?.misfits);
  for (const { pairs } of rows)
    for (let k = 0; k < pairs.length; k += 2)
      if (pairs[k] > 0 && Number.isFinite(pairs[k + 1])) misfits.set(pairs[k + 1], pairs[k]);
  return { screening: { counts: { proposals, stages }, misfits: new Map([...misfits].slice(-MAX_MISFITS)) } };
}

/**
 * Declares the statistics `counts` and `pairs`. The counts begin afresh after warm-up: proposals, those that passed each stage,
 * and the first stage's solves. The pairs are some walkers' latest misfits on the first and last levels.
 */
export function withStageCounts({ context, top }: LevelStack, { passes, recordOf }: Screened): SamplerStep {
  const { walkers, warmup } = context.shape;
  const shown = Math.min(walkers, MAX_PAIRS);
  const names = [...context.target.structure.hierarchy!.coarse.slice(0, top).map(({ name }) => name), "fine"];
  const stats = declareStats(context, { counts: 2 * (top + 3), pairs: 2 * shown }, (rows, previous) =>
    reportStages(rows, previous, names),
  );
  const kernel = context.kernels.perEnsemble("count the stages", (ensemble, { iteration: [low, high] }) => {
    const { counts, pairs } = stats.of(ensemble);
    const { at } = context.kernels.everyone(ensemble);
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
  return { passes: [...passes, { kernel }], stats };
}
