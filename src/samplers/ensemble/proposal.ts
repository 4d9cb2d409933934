import type { RealLike, Vector } from "../../kernel/index.ts";
import { inTurn, type EnsembleArguments } from "../core/metropolis.ts";
import type { SamplerContext } from "../core/context.ts";

/** A move that needs nothing of the target to choose its proposal, and so can be mixed with others. */
export type Proposal = (args: EnsembleArguments) => { to: Vector; logCorrection?: RealLike };

export const proposing = (context: SamplerContext, jump: Proposal) =>
  inTurn(context, {
    propose(args) {
      const { to, logCorrection = 0 } = jump(args);
      args.candidate.moveTo(to);
      return logCorrection;
    },
  });
