import type { RealLike, Vector } from "../../kernel/index.ts";
import { inTurn, type EnsembleContext } from "../metropolis.ts";
import type { Population } from "../population.ts";

/** A move that needs nothing of the target to choose its proposal, and so can be mixed with others. */
export type Jump = (context: EnsembleContext) => { to: Vector; logCorrection?: RealLike };

export const jumping = (population: Population, jump: Jump) =>
  inTurn(population, {
    propose(context) {
      const { to, logCorrection = 0 } = jump(context);
      context.candidate.moveTo(to);
      return logCorrection;
    },
  });
