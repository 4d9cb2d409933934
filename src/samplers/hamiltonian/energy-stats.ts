/** This module gathers what NUTS reports of its trajectories after warm-up: E-BFMI, and how many were cut short. */
import { mean, min } from "d3-array";
import { real, sum, when, type Bool, type Real } from "../../kernel/index.ts";
import type { SamplerContext } from "../core/context.ts";
import { span, type Pass } from "../core/sampler.ts";
import { declareStats, type SamplerStats } from "../core/stats.ts";
import type { PassArguments, Walker } from "../core/walker.ts";

/** An estimate of E-BFMI from fewer iterations is too noisy to report. */
const MIN_ITERATIONS = 20;
const FIELDS = { count: 1, jump: 1, variance: 1, saturated: 1 };

export interface EnergyStats {
  /** Tells of a trajectory: the energy at the point that was drawn, and whether it reached the greatest depth. */
  observe(walker: Walker, pass: PassArguments, energy: Real, saturated: Bool): void;
  /** This must run after the move. */
  pass: Pass;
  stats: SamplerStats;
}

export function energyStats(context: SamplerContext, maxDepth: number): EnergyStats {
  const { ensembles, walkers, warmup, ladder } = context.shape;
  // All are running means, since float32 cannot bear long sums. Energies are taken from the first, for the same reason.
  const chains = context.buffers.state.records(ensembles * walkers, {
    ...FIELDS,
    first: 1,
    last: 1,
    mean: 1,
  });
  const stats = declareStats(context, { ...FIELDS, cold: 1 }, (all, previous) => {
    const rows = all.filter(({ cold, count }) => cold[0] === 1 && count[0] >= MIN_ITERATIONS);
    if (rows.length === 0) return previous;
    const bfmi = min(rows, ({ jump, variance }) => jump[0] / variance[0]) ?? NaN;
    return { hamiltonian: { bfmi, saturated: mean(rows, ({ saturated }) => saturated[0])!, maxDepth } };
  });

  const kernel = context.kernels.perEnsemble("energy statistics", (ensemble) => {
    const { size, at } = context.kernels.everyone(ensemble);
    const own = stats.of(ensemble);
    for (const name of ["count", "jump", "variance", "saturated"] as const)
      own[name].set(0, sum(size, (k) => chains(at(k).row)[name].at(0)).div(size));
    own.cold.set(0, ensemble.lt(ensembles / ladder.length).select(1, 0));
  });

  return {
    observe(walker, pass, energy, saturated) {
      when(pass.warm().not(), () => {
        const own = chains(walker.row);
        const seen = own.count.at(0);
        const first = seen.eq(0).select(energy, own.first.at(0));
        const value = energy.sub(first);
        const share = real(1).div(seen.add(1));
        const shift = value.sub(own.mean.at(0));
        const squaredJump = value.sub(own.last.at(0)).square();
        own.jump.increment(0, squaredJump.sub(own.jump.at(0)).div(seen.max(1)));
        own.variance.set(0, own.variance.at(0).add(shift.square().mul(share)).mul(real(1).sub(share)));
        own.mean.increment(0, shift.mul(share));
        own.saturated.increment(0, saturated.select(1, 0).sub(own.saturated.at(0)).mul(share));
        own.first.set(0, first);
        own.last.set(0, value);
        own.count.set(0, seen.add(1));
      });
    },
    pass: { kernel, runs: span(warmup, Infinity) },
    stats,
  };
}
