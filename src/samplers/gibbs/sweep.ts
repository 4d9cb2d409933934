/** Metropolis within Gibbs, as in Yang et al. (2021): an iteration visits each coordinate in turn, with a pCN step of its own. */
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
import { turnBySine } from "../function-space/flow.ts";
import { independently, type MoveContext } from "../metropolis.ts";
import type { Population } from "../population.ts";
import { independentChains, type Pass, type Traits } from "../sampler.ts";

const FIRST_STEP = 0.5;
/** Of the paper's rule. */
const GAMMA = 0.1;
/** A step is spread over this many e-folds to each side, and in warm-up it gains or loses up to `gain` of one at each visit. */
const TUNING = { spread: 1.5, gain: 0.4, acceptance: 0.35, least: 1e-7 };

export const SWEEP = { rule: param.choice("Steps by", ["tuning", "paper"]), beta: param.step("Step β", 1) };
type SweepParams = ValuesOf<typeof SWEEP>;

/** The paper's steps go on following the acceptances, so nothing shows that they keep the target. */
export const sweepTraits = ({ rule }: SweepParams, exact: boolean): Traits => ({
  ...independentChains("gaussian-prior"),
  exact: exact && rule === "tuning",
  sweeps: true,
  enoughWalkers: 64,
});

/** One coordinate's turn. Values are deviations from the prior's mean. */
export interface Visit extends MoveContext {
  n: Int;
  /** The whole point as it stands. */
  point: Vector;
  value: Real;
  /** A pCN step from `from`. */
  step(from: Real, random: Random): Real;
  /** For draw `j` of this visit. */
  randomAt(j: IntLike): Random;
  /** Each of its own purpose. */
  logUniform(): Real;
}

/** The candidate with the best log likelihood plus `bonus` is taken, if that beats the walker's by `bar`. */
export interface Offer {
  count: IntLike;
  candidate(j: Int): { value: Real; bonus?: Real };
  bar: RealLike;
}

function stepRule(population: Population, { rule, beta }: SweepParams) {
  const { dim, shape } = population;
  const first = beta === "auto" ? FIRST_STEP : beta;
  const steps = population.state.records(
    shape.ensembles * shape.walkers,
    { beta: dim },
    { beta: new Float64Array(dim).fill(first) },
  );
  return ({ walker, pass }: MoveContext, n: Int, u: Real): { b: Real; learn(accepted: Bool): void } => {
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
  population: Population,
  params: SweepParams,
  draws: number,
  offer: (visit: Visit) => Offer,
): Pass[] {
  const means = table(priorOf(population.target).mean);
  const [stepAt, countsOf] = [stepRule(population, params), population.countMoves(population.dim)];
  return independently(population, {
    // Each visit has had its own.
    test: "never",
    ratio: "whole",
    propose(context) {
      const { walker, candidate, random } = context;
      const [here, best] = [population.site(), population.site()];
      const [moved, failed] = [variable(real(0)), variable(real(0))];
      here.become(walker);
      loop(population.dim, (n) => {
        const own = random.at(n.mul(draws + 1));
        const { b, learn } = stepAt(context, n, own.uniform());
        const [{ sin, pull }, value] = [turnBySine(b), here.x.at(n).sub(means.at(n))];
        const {
          count,
          candidate: candidateAt,
          bar,
        } = offer({
          ...context,
          n,
          value,
          point: here.x,
          step: (from, source) => from.sub(pull.mul(from)).add(sin.mul(source.normal())),
          randomAt: (j) => random.at(n.mul(draws + 1).add(int(j).add(1))),
          logUniform: () => own.uniform().log(),
        });
        const [record, found, solved] = [variable(real(bar)), variable(bool(false)), variable(bool(false))];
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
            best.become(candidate);
          });
        });
        when(found.get(), () => here.become(best));
        learn(found.get());
        moved.update((total) => total.add(found.get().select(1, 0)));
        failed.update((total) => total.add(solved.get().or(int(count).eq(0)).select(0, 1)));
      });
      candidate.become(here);
      countsOf(walker).accepted.set(0, moved.get());
      countsOf(walker).nonFinite.set(0, failed.get());
      return 0;
    },
  });
}
