/**
 * This module implements parallel tempering, round any sampler: hotter copies of each ensemble sample π^β, and
 * neighbours trade walkers.
 */
import { param, type ValuesOf } from "../../entries/params.ts";
import { int, kernel, sum, when, type Int, type Real } from "../../kernel/index.ts";
import { raised, Walker } from "../core/walker.ts";
import type { Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { replicasOf } from "../core/shape.ts";
import { STATUS } from "../core/status.ts";

const HOTTEST = 1e6;
/** This random stream is clear of the samplers' own. */
const STREAM = 0x100;

/** Every sampler takes these beside its own parameters. */
export const TEMPERING = {
  temperatures: param.integer("Temperatures", { min: 1, max: 32, default: 1 }),
  hottest: param.real("Hottest", {
    min: 1,
    max: HOTTEST,
    // On a Gaussian, about a third of the swaps between such neighbours succeed.
    default: ({ dim, values }) =>
      Math.min(1e4, Math.exp((2 * (Number(values.temperatures) - 1)) / Math.sqrt(dim))),
    log: true,
  }),
};

export type Tempering = ValuesOf<typeof TEMPERING>;

/** Gives the powers β, in geometric steps from 1. */
export const ladderOf = ({ temperatures, hottest }: Tempering) =>
  Array.from({ length: temperatures }, (_, rung) => hottest ** (-rung / Math.max(1, temperatures - 1)));

export interface Exchange {
  /** These must run after the sampler's. */
  passes: Pass[];
  /** Gives the share of the swaps that have just succeeded in the column above a walker of the first rung. */
  swapped(walker: Walker): Real;
  /** Gives the evaluations that the column has just spent. */
  evaluations(walker: Walker): Real;
}

/** Even pairs of rungs trade and then odd ones, so a walker keeps its direction on the ladder (Syed et al. 2022). */
export function exchange(context: SamplerContext): Exchange | undefined {
  const { shape } = context;
  const replicas = replicasOf(shape);
  const { walkers, workgroup } = shape;
  const rungs = shape.ladder.length;
  if (rungs === 1) return undefined;
  const records = context.buffers.work.records(shape.ensembles * walkers, { swapped: 1 });
  const above = ({ ensemble, index }: Walker, rung: Int) =>
    context.kernels.walker(ensemble.add(rung.mul(replicas)), index);

  const swap = (parity: number) =>
    kernel(
      { label: "swap", items: Math.floor((rungs - parity) / 2) * replicas * walkers, workgroup },
      (item, args) => {
        const column = context.kernels.walker(item.div(walkers).mod(replicas), item.mod(walkers));
        const cold = above(
          column,
          item
            .div(walkers * replicas)
            .mul(2)
            .add(parity),
        );
        const hot = above(cold, int(1));
        const cooling = cold.power.div(hot.power);
        const arriving = raised(hot, cooling);
        const leaving = raised(cold, hot.power.div(cold.power));
        const logRatio = arriving.logDensity.sub(cold.logDensity).add(leaving.logDensity.sub(hot.logDensity));
        const accepted = cold
          .random(context.kernels.passArguments(args), STREAM)
          .uniform()
          .log()
          .lt(logRatio);
        records(cold.row).swapped.set(0, accepted.select(1, 0));
        when(accepted, () => {
          const held = context.buffers.localPoint();
          held.copyFrom(leaving);
          cold.copyFrom(arriving);
          hot.copyFrom(held);
          cold.trace("swap", cold.x);
        });
      },
    );

  return {
    passes: [0, 1].filter((parity) => parity < rungs - 1).map((parity) => ({ kernel: swap(parity) })),
    swapped: (walker) =>
      sum(rungs - 1, (rung) => records(above(walker, rung).row).swapped.at(0)).div(rungs - 1),
    evaluations: (walker) => sum(rungs, (rung) => above(walker, rung).status.at(STATUS.evaluations)),
  };
}
