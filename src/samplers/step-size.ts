/** Step sizes, given or tuned in warm-up. Each ensemble tunes its own, so that ensembles stay independent. */
import type { Step } from "../entries/params.ts";
import { real, sum, type Int, type Real } from "../kernel/index.ts";
import type { Rules } from "./metropolis.ts";
import { OUTCOME, STATUS, type Population } from "./population.ts";
import { span, type Pass } from "./sampler.ts";

export interface Tuning {
  /** Where tuning starts, and the step when there is no warm-up. */
  initial: number;
  /** The acceptance rate to aim for. */
  acceptance: number;
  largest?: number;
  /** Also shrink the step until trajectories hardly ever diverge. */
  cautious?: boolean;
  /** The iteration at which the move comes into use. */
  from?: number;
  /** And that at which it goes out of use, if that is before warm-up ends. */
  to?: number;
  /** The target keeps sharpening through warm-up, so the step must stay quick to follow. */
  tracking?: boolean;
}

export interface StepSize {
  tuned: boolean;
  of(ensemble: Int): Real;
  /** To be run after the move. */
  passes: Pass[];
}

/** More walkers than this would not make the acceptance rate usefully more precise. */
const WALKERS_CONSULTED = 4096;
const LOG_RANGE = 25;
/** The divergence rate to aim for; and in log step, the most that it may cost, at once and in all, and may be regained. */
const CAUTION = { rate: 5e-5, atOnce: 0.15, inAll: Math.log(4), regained: 0.1 };

export function stepSize(population: Population, given: Step, tuning: Tuning): StepSize {
  const { from = 0, to = population.shape.warmup, tracking = population.stageOf !== undefined } = tuning;
  const { ensembles } = population.shape;
  const warmup = to - from;
  if (given !== "auto" || warmup === 0) {
    return { tuned: false, of: () => real(given === "auto" ? tuning.initial : given), passes: [] };
  }
  // The log of the step over its initial value: now, and halfway through warm-up.
  const states = population.state.records(ensembles, { logStep: 2 });
  const state = (ensemble: Int) => states(ensemble).logStep;
  const ceiling = Math.min(LOG_RANGE, Math.log((tuning.largest ?? Infinity) / tuning.initial));

  // Robbins–Monro on the log step. The gain fades to zero over the second half of warm-up, so the step settles.
  const kernel = population.perEnsemble("tune", (ensemble, { iteration }) => {
    const { size, at } = population.everyone(ensemble).part(WALKERS_CONSULTED);
    const average = (field: number, f: (value: Real) => Real) =>
      sum(size, (k) => f(at(k).status.at(field))).div(size);
    const t = iteration[0].sub(from).toReal();
    const gain = t
      .add(1)
      .div(10)
      .log()
      .mul(-0.5)
      .exp()
      .min(1)
      .max(tracking ? 0.6 : 0)
      .mul(
        real(2)
          .sub(t.mul(2 / warmup))
          .min(1),
      );
    const [now, halfway] = [state(ensemble).at(0), state(ensemble).at(1)];
    const late = t.ge(warmup / 2);
    const acceptance = average(STATUS.logScore, (log) => log.min(0).max(-LOG_RANGE).exp());
    let change = gain.mul(acceptance.div(population.caution).sub(tuning.acceptance));
    if (tuning.cautious) {
      const drift = (2 * CAUTION.regained) / warmup;
      const retreat = average(STATUS.outcome, (outcome) => outcome.eq(OUTCOME.divergent).select(1, 0))
        .mul(drift / CAUTION.rate)
        .min(CAUTION.atOnce);
      change = late.select(
        change.min(drift).sub(retreat.min(now.sub(halfway).add(CAUTION.inAll).max(0))),
        change,
      );
    }
    const next = now.add(change).max(-LOG_RANGE).min(ceiling);
    state(ensemble).set(0, next);
    state(ensemble).set(1, late.select(halfway, next));
  });
  return {
    tuned: true,
    of: (ensemble) => state(ensemble).at(0).exp().mul(tuning.initial),
    passes: [{ kernel, runs: span(from, to) }],
  };
}

/** An unadjusted move has no acceptance rate to tune by, so it keeps its test for as long as it is being tuned. */
export const testOf = (adjusted: boolean, { tuned }: StepSize): Rules["test"] =>
  adjusted ? "always" : tuned ? "in warm-up" : "never";
