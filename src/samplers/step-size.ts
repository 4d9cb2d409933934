/** Step sizes, given or tuned in warm-up. Each ensemble tunes its own, so that ensembles stay independent. */
import type { Step } from "../entries/params.ts";
import { real, sum, view, type Int, type Real } from "../kernel/index.ts";
import { OUTCOME, STATUS, Walker, type Population } from "./population.ts";
import type { Pass } from "./sampler.ts";

export interface Tuning {
  /** Where tuning starts, and the step when there is no warm-up. */
  initial: number;
  /** The acceptance rate to aim for. */
  acceptance: number;
  largest?: number;
  /** Also shrink the step until trajectories hardly ever diverge. */
  cautious?: boolean;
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
  const { warmup, walkers, ensembles } = population.shape;
  if (given !== "auto" || warmup === 0) {
    return { tuned: false, of: () => real(given === "auto" ? tuning.initial : given), passes: [] };
  }
  const states = population.persist("step sizes", 2 * ensembles);
  /** The log of the step over its initial value: now, and halfway through warm-up. */
  const state = (ensemble: Int) => view(states).row(ensemble, 2);
  const ceiling = Math.min(LOG_RANGE, Math.log((tuning.largest ?? Infinity) / tuning.initial));

  // Robbins–Monro on the log step. The gain fades to zero over the second half of warm-up, so the step settles.
  const kernel = population.perEnsemble("tune", (ensemble, { iteration }) => {
    const count = Math.min(walkers, WALKERS_CONSULTED);
    const outcome = (k: Int) => new Walker(population, ensemble, k).status.at(STATUS.outcome);
    const rate = (code: number) => sum(count, (k) => outcome(k).eq(code).select(1, 0)).div(count);
    const t = iteration[0].toReal();
    const gain = t
      .add(1)
      .div(10)
      .log()
      .mul(-0.5)
      .exp()
      .min(1)
      .mul(
        real(2)
          .sub(t.mul(2 / warmup))
          .min(1),
      );
    const [now, halfway] = [state(ensemble).at(0), state(ensemble).at(1)];
    const late = t.ge(warmup / 2);
    let change = gain.mul(rate(OUTCOME.accepted).sub(tuning.acceptance));
    if (tuning.cautious) {
      const drift = (2 * CAUTION.regained) / warmup;
      const retreat = rate(OUTCOME.divergent)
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
    passes: [{ kernel, warmupOnly: true }],
  };
}
