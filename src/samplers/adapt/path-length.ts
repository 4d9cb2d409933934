/**
 * This is the length of a trajectory, tuned across the ensemble by the ChEES criterion of Hoffman et al. (2021): the
 * expected square of the change in a squared deviation. Ours sums it over whitened coordinates, since on a ring or in a
 * thin shell the squared distance from the centre, which they take, never changes.
 */
import { local, real, sum, when, type Int, type Real, type Vector } from "../../kernel/index.ts";
import { meanOf } from "../../kernel/lib/linalg.ts";
import type { MoveArguments } from "../core/metropolis.ts";
import type { PassArguments } from "../core/walker.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { STATUS } from "../core/status.ts";
import type { Tuning } from "./step-size.ts";

/**
 * A length begins just past a quarter period of a round Gaussian. Nothing that has been whitened is narrower, so this
 * is also the least length, unless a step so short that it would take more than `FEW_STEPS` shows that the whitening is
 * still poor.
 */
const INITIAL = 1.75;
const FEW_STEPS = 8;
/** Lengths spread over this share of the mean to each side, so that no direction can resonate. */
const JITTER = 0.6;
/** What is maximised is the criterion over this power of the length. At 0, a heavy tail would draw it out for ever. */
const LENGTH_PENALTY = 0.25;
/**
 * Tuning waits for this share of warm-up. Walkers on their way in gain from any length, and would draw it past its
 * first optimum.
 */
const SETTLING = 0.25;
const MAX_LEAPFROG = 256;
/** A path that crosses a step in the density is refused however fine it is, so there the path is kept short and bold. */
const OVER_STEPS = { leapfrog: 3, acceptance: 0.5 };
const ACCEPTANCE = 0.8;
const WALKERS_CONSULTED = 1024;
/** This is the golden ratio, as a 32-bit fraction. */
const GOLDEN = 0x9e3779b9;

/** Gives the tuning of the step that goes with a tuned length. */
export const pathTuning = ({ dim, target }: SamplerContext): Tuning => ({
  initial: dim ** -0.25,
  acceptance: target.structure.discontinuous ? OVER_STEPS.acceptance : ACCEPTANCE,
  cautious: true,
});

export interface PathLength {
  /** Gives the leapfrog steps of size about `h` for this iteration. All the walkers of an ensemble take as many. */
  steps(ensemble: Int, pass: PassArguments, h: Real): Int;
  /** Tells of a trajectory that took `time` and ended with whitened `momentum`. `centre` replaces the ensemble's mean. */
  observe(
    args: MoveArguments,
    whiten: (displacement: Vector) => Vector,
    momentum: Vector,
    time: Real,
    centre?: Vector,
  ): void;
  passes(stepOf: (ensemble: Int) => Real): Pass[];
}

export function pathLength(context: SamplerContext): PathLength {
  const { dim, shape } = context;
  const states = context.buffers.state.records(shape.ensembles, {
    logLength: 1,
    value: 1,
    slope: 1,
    mean: dim,
  });
  const reports = context.buffers.work.records(shape.ensembles * shape.walkers, { value: 1, slope: 1 });
  const lengthOf = (ensemble: Int) => states(ensemble).logLength.at(0).exp().mul(INITIAL);

  return {
    steps(ensemble, { iteration }, h) {
      const evenlySpread = iteration[0]
        .mul(GOLDEN)
        .shiftRight(9)
        .toReal()
        .mul(2 ** -22)
        .sub(1);
      return lengthOf(ensemble)
        .mul(evenlySpread.mul(JITTER).add(1))
        .div(h)
        .add(0.5)
        .max(1)
        .min(context.target.structure.discontinuous ? OVER_STEPS.leapfrog : MAX_LEAPFROG)
        .toInt();
    },

    observe({ walker, candidate, pass }, whiten, momentum, time, centre) {
      when(pass.warm(), () => {
        const mean = centre ?? states(walker.ensemble).mean;
        const [before, after] = [walker, candidate].map(({ x }) => whiten(x.sub(mean)).stored());
        const change = after.times(after).sub(before.times(before));
        // A heavy tail must not let one walker speak for the ensemble.
        const value = change.squaredNorm().div(dim);
        const weight = real(1).div(value.div(64).add(1));
        const report = reports(walker.row);
        report.value.set(0, value.mul(weight));
        report.slope.set(
          0,
          change
            .dot(after.times(momentum))
            .mul(time.mul(4 / dim))
            .mul(weight),
        );
      });
    },

    passes(stepOf) {
      const kernel = context.kernels.perEnsemble("tune the path", (ensemble, { iteration }) => {
        const own = states(ensemble);
        const points = context.kernels.everyone(ensemble).part(WALKERS_CONSULTED);
        const t = iteration[0].toReal();
        const [value, slope] = (["value", "slope"] as const).map((name) => {
          const now = sum(points.size, (k) => {
            const walker = points.at(k);
            const term = reports(walker.row)[name].at(0);
            const logScore = walker.status.at(STATUS.logScore);
            return logScore
              .gt(-20)
              .and(term.isFinite())
              .select(term.mul(logScore.min(0).exp()), 0);
          });
          own[name].set(0, own[name].at(0).mul(0.7).add(now));
          return own[name].at(0);
        });
        const elasticity = value.gt(0).select(slope.div(value).sub(LENGTH_PENALTY).max(-2).min(2), 0);
        const gain = real(1)
          .sub(t.div(shape.warmup))
          .mul(t.ge(SETTLING * shape.warmup).select(Math.min(0.1, 15 / shape.warmup), 0));
        const logStep = stepOf(ensemble).div(INITIAL).log();
        own.logLength.set(
          0,
          own.logLength
            .at(0)
            .add(elasticity.mul(gain))
            .max(logStep.add(Math.log(FEW_STEPS)).min(0))
            .min(logStep.add(Math.log(MAX_LEAPFROG / (1 + JITTER)))),
        );

        const mean = local(dim);
        meanOf(points.points(), mean);
        own.mean.accumulate(mean.sub(own.mean).scale(real(8).div(t.add(8))));
      });
      return [{ kernel, runs: span(0, shape.warmup) }];
    },
  };
}
