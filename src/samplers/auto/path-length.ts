/**
 * The length of a trajectory, tuned across the ensemble by the ChEES criterion of Hoffman et al. (2021): the expected
 * square of the change in a squared deviation. Ours sums it over whitened coordinates, since on a ring or in a thin
 * shell the squared distance from the centre, which they take, never changes.
 */
import { local, real, sum, when, type Int, type Real, type Vector } from "../../kernel/index.ts";
import { meanOf } from "../../kernel/linalg.ts";
import type { MoveContext } from "../metropolis.ts";
import { STATUS, type PassArguments, type Population } from "../population.ts";
import { span, type Pass } from "../sampler.ts";

/**
 * Just past a quarter period of a round Gaussian. Nothing that has been whitened is narrower, so this is also the least
 * length, unless a step so short that it would take more than `FEW_STEPS` shows that the whitening is still poor.
 */
const INITIAL = 1.75;
const FEW_STEPS = 8;
/** Lengths spread over this share of the mean to each side, so that no direction can resonate. */
const JITTER = 0.6;
/** What is maximised is the criterion over this power of the length. At 0, a heavy tail would draw it out for ever. */
const THRIFT = 0.25;
/** The share of warm-up before tuning. Walkers on their way in gain from any length, and would draw it past its first optimum. */
const SETTLING = 0.25;
const MOST_LEAPFROG = 256;
const WALKERS_CONSULTED = 1024;
/** The golden ratio, as a 32-bit fraction. */
const GOLDEN = 0x9e3779b9;

export interface PathLength {
  /** The leapfrog steps of size about `h` for this iteration. All the walkers of an ensemble take as many. */
  steps(ensemble: Int, pass: PassArguments, h: Real): Int;
  /** Tells of a trajectory that took `time` and ended with whitened `momentum`. */
  observe(context: MoveContext, whiten: (displacement: Vector) => Vector, momentum: Vector, time: Real): void;
  passes(stepOf: (ensemble: Int) => Real): Pass[];
}

export function pathLength(population: Population): PathLength {
  const { dim, shape } = population;
  const states = population.state.records(shape.ensembles, { logLength: 1, value: 1, slope: 1, mean: dim });
  const reports = population.work.records(shape.ensembles * shape.walkers, { value: 1, slope: 1 });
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
        .min(MOST_LEAPFROG)
        .toInt();
    },

    observe({ walker, candidate, pass }, whiten, momentum, time) {
      when(pass.warm(), () => {
        const { mean } = states(walker.ensemble);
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
      const kernel = population.perEnsemble("tune the path", (ensemble, { iteration }) => {
        const own = states(ensemble);
        const crowd = population.everyone(ensemble).part(WALKERS_CONSULTED);
        const t = iteration[0].toReal();
        const [value, slope] = (["value", "slope"] as const).map((name) => {
          const now = sum(crowd.size, (k) => {
            const walker = crowd.at(k);
            const [term, logScore] = [reports(walker.row)[name].at(0), walker.status.at(STATUS.logScore)];
            return logScore
              .gt(-20)
              .and(term.isFinite())
              .select(term.mul(logScore.min(0).exp()), 0);
          });
          own[name].set(0, own[name].at(0).mul(0.7).add(now));
          return own[name].at(0);
        });
        const elasticity = value.gt(0).select(slope.div(value).sub(THRIFT).max(-2).min(2), 0);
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
            .min(logStep.add(Math.log(MOST_LEAPFROG / (1 + JITTER)))),
        );

        const mean = local(dim);
        meanOf(crowd.points(), mean);
        own.mean.accumulate(mean.sub(own.mean).scale(real(8).div(t.add(8))));
      });
      return [{ kernel, runs: span(0, shape.warmup) }];
    },
  };
}
