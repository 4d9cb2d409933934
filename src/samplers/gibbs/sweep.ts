/**
 * This module implements Metropolis within Gibbs, as in Yang et al. (2021): an iteration visits each coordinate in
 * turn, with a pCN step of its own.
 */
import { param, type ValuesOf } from "../../entries/params.ts";
import {
  bool,
  int,
  loop,
  real,
  table,
  variable,
  when,
  type Bool,
  type Int,
  type IntLike,
  type Random,
  type Real,
  type RealLike,
  type Vector,
} from "../../kernel/index.ts";
import { priorOf } from "../../targets/target.ts";
import { rotationFromSine } from "../function-space/flow.ts";
import { independently, type MoveArguments } from "../core/metropolis.ts";
import type { SamplerStep } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { countMoves } from "../core/stats.ts";
import { extend, independentChains, type Traits } from "../core/traits.ts";

const FIRST_STEP = 0.5;
/** This is γ in the paper's rule. */
const GAMMA = 0.1;
/** A step is spread over this many e-folds to each side, and in warm-up it gains or loses up to `gain` of one at each visit. */
const TUNING = { spread: 1.5, gain: 0.4, acceptance: 0.35, least: 1e-7 };

export const SWEEP = { rule: param.choice("Steps by", ["tuning", "paper"]), beta: param.step("Step β", 1) };
type SweepParams = ValuesOf<typeof SWEEP>;

/** The paper's steps go on following the acceptances, so nothing shows that they keep the target. */
export const sweepTraits = ({ rule }: SweepParams, exact: boolean): Traits =>
  extend(independentChains("gaussian-prior"), {
    guarantees: { exact: exact && rule === "tuning" },
    requirements: { maxUsefulWalkers: 64 },
    schedule: { sweeps: true },
  });

/** This is one coordinate's turn. Values are deviations from the prior's mean. */
export interface Visit extends MoveArguments {
  n: Int;
  /** This is the whole point as it stands. */
  point: Vector;
  value: Real;
  /** A pCN step from `from`. */
  step(from: Real, random: Random): Real;
  /** Gives the generator for draw `j` of this visit. */
  randomAt(j: IntLike): Random;
  /** Each call gives a fresh draw. */
  logUniform(): Real;
}

/** The candidate with the best log likelihood plus `bonus` is taken, if that beats the walker's by `bar`. */
export interface Offer {
  count: IntLike;
  candidate(j: Int): { value: Real; bonus?: Real };
  bar: RealLike;
}

function stepRule(context: SamplerContext, { rule, beta }: SweepParams) {
  const { dim, shape } = context;
  const first = beta === "auto" ? FIRST_STEP : beta;
  const steps = context.buffers.state.records(
    shape.ensembles * shape.walkers,
    { beta: dim },
    { beta: new Float64Array(dim).fill(first) },
  );
  return ({ walker, pass }: MoveArguments, n: Int, u: Real): { b: Real; learn(accepted: Bool): void } => {
    const own = steps(walker.row).beta.cell(n);
    if (rule === "paper") {
      const drawn = own
        .get()
        .mul(Math.sqrt(1 - GAMMA ** 2))
        .add(u.sub(0.5).mul(GAMMA))
        .abs();
      const b = drawn.gt(1).select(drawn.sub(1), drawn);
      return { b, learn: (accepted) => own.set(accepted.select(b, own.get())) };
    }
    if (beta !== "auto") return { b: real(beta), learn() {} };
    const gain = pass.warm().select(
      real(1)
        .sub(pass.iteration[0].toReal().div(shape.warmup + 1))
        .mul(4)
        .min(1)
        .mul(TUNING.gain),
      0,
    );
    return {
      b: own.get().mul(u.mul(2).sub(1).mul(TUNING.spread).exp()).min(1),
      learn: (accepted) =>
        own.set(
          own
            .get()
            .mul(accepted.select(1, 0).sub(TUNING.acceptance).mul(gain).exp())
            .max(TUNING.least)
            .min(1),
        ),
    };
  };
}

/** `draws` bounds the `j` of `randomAt`. */
export function sweep(
  context: SamplerContext,
  params: SweepParams,
  draws: number,
  offer: (visit: Visit) => Offer,
): SamplerStep {
  const means = table(priorOf(context.target).mean);
  const stepAt = stepRule(context, params);
  const counts = countMoves(context, context.dim);
  const passes = independently(context, {
    // Each visit has had its own.
    test: "never",
    ratio: "whole",
    propose(args) {
      const { walker, candidate, random } = args;
      const here = context.buffers.localPoint();
      const best = context.buffers.localPoint();
      const moved = variable(real(0));
      const failed = variable(real(0));
      here.copyFrom(walker);
      loop(context.dim, (n) => {
        const own = random.at(n.mul(draws + 1));
        const { b, learn } = stepAt(args, n, own.uniform());
        const { sin, pull } = rotationFromSine(b);
        const value = here.x.at(n).sub(means.at(n));
        const {
          count,
          candidate: candidateAt,
          bar,
        } = offer({
          ...args,
          n,
          value,
          point: here.x,
          step: (from, source) => from.sub(pull.mul(from)).add(sin.mul(source.normal())),
          randomAt: (j) => random.at(n.mul(draws + 1).add(int(j).add(1))),
          logUniform: () => own.uniform().log(),
        });
        const record = variable(real(bar));
        const found = variable(bool(false));
        const solved = variable(bool(false));
        loop(count, (j) => {
          const { value: next, bonus = 0 } = candidateAt(j);
          candidate.startAt(here);
          const defined = candidate.probe(here.x.map((x, i) => i.eq(n).select(next.add(means.at(n)), x)));
          // The step keeps the prior, whose share of the density is therefore taken out.
          const score = candidate.logDensity
            .sub(here.logDensity)
            .add(next.sub(value).mul(next.add(value)).mul(0.5))
            .add(bonus);
          solved.update((any) => any.or(defined));
          when(defined.and(score.gt(record.get())), () => {
            record.set(score);
            found.set(bool(true));
            best.copyFrom(candidate);
          });
        });
        when(found.get(), () => here.copyFrom(best));
        learn(found.get());
        moved.update((total) => total.add(found.get().select(1, 0)));
        failed.update((total) => total.add(solved.get().or(int(count).eq(0)).select(0, 1)));
      });
      candidate.copyFrom(here);
      counts.of(walker).accepted.set(0, moved.get());
      counts.of(walker).nonFinite.set(0, failed.get());
      return 0;
    },
  });
  return { passes, moves: counts };
}
