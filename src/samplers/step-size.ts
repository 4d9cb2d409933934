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

export function stepSize(population: Population, given: Step, tuning: Tuning): StepSize {
  const { warmup, walkers, ensembles } = population.shape;
  if (given !== "auto" || warmup === 0) {
    return { tuned: false, of: () => real(given === "auto" ? tuning.initial : given), passes: [] };
  }
  const logFactors = population.persist("step sizes", ensembles);
  const ceiling = Math.min(LOG_RANGE, Math.log((tuning.largest ?? Infinity) / tuning.initial));

  // Robbins–Monro on the log step. The gain fades to zero over the second half of warm-up, so the step settles.
  const kernel = population.perEnsemble("tune", (ensemble, { iteration }) => {
    const count = Math.min(walkers, WALKERS_CONSULTED);
    const outcome = (k: Int) => new Walker(population, ensemble, k).status.at(STATUS.outcome);
    const rate = sum(count, (k) => outcome(k).eq(OUTCOME.accepted).select(1, 0)).div(count);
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
    const next = view(logFactors)
      .at(ensemble)
      .add(gain.mul(rate.sub(tuning.acceptance)));
    view(logFactors).set(ensemble, next.max(-LOG_RANGE).min(ceiling));
  });
  return {
    tuned: true,
    of: (ensemble) => view(logFactors).at(ensemble).exp().mul(tuning.initial),
    passes: [{ kernel, warmupOnly: true }],
  };
}
