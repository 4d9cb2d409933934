/** A step size is given, or tuned in warm-up. Each ensemble tunes its own, so that ensembles stay independent. */
import type { Step } from "../../entries/params.ts";
import { bool, real, type Int, type Real } from "../../kernel/index.ts";
import type { Rules } from "../core/metropolis.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME, STATUS } from "../core/status.ts";
import { bulkOf } from "./bulk.ts";

export interface Tuning {
  /** Tuning starts from this step, which is also taken when there is no warm-up. */
  initial: number;
  /** This is the acceptance rate to aim for. */
  acceptance: number;
  largest?: number;
  /** Also shrink the step until trajectories hardly ever diverge. */
  cautious?: boolean;
  /** This is the iteration at which the move comes into use. */
  from?: number;
  /** And that at which it goes out of use, if that is before warm-up ends. */
  to?: number;
  /** The target keeps sharpening through warm-up, so the step must stay quick to follow. */
  tracking?: boolean;
}

export interface StepSize {
  tuned: boolean;
  of(ensemble: Int): Real;
  /** These must run after the move. */
  passes: Pass[];
}

/** More walkers than this would not make the acceptance rate usefully more precise. */
const WALKERS_CONSULTED = 4096;
const LOG_RANGE = 25;
/** Tuning aims at this rate. It may lower the log step by so much at once and in all, and raise it again by so much. */
const DIVERGENCES = { rate: 5e-5, atOnce: 0.15, inAll: Math.log(4), regained: 0.1 };
/**
 * Robbins–Monro is slow to regain a step that strays have shrunk. So after a streak of `iterations`, and of further
 * `moves`, with under this share of the `rejections` aimed at, the log step rises by `growth`, `until` a share of warm-up.
 */
const RECOVERY = { iterations: 3, moves: 16, rejections: 0.25, growth: 0.25, until: 0.7 };

export function stepSize(context: SamplerContext, given: Step, tuning: Tuning): StepSize {
  const { from = 0, to = context.shape.warmup, tracking = context.stageOf !== undefined } = tuning;
  const { ensembles } = context.shape;
  const warmup = to - from;
  if (given !== "auto" || warmup === 0) {
    return { tuned: false, of: () => real(given === "auto" ? tuning.initial : given), passes: [] };
  }
  // The state holds the log of the step over its initial value: now, and halfway through warm-up or at its last recovery.
  const states = context.buffers.state.records(ensembles, { logStep: 2, streak: 1 });
  const state = (ensemble: Int) => states(ensemble).logStep;
  const ceiling = Math.min(LOG_RANGE, Math.log((tuning.largest ?? Infinity) / tuning.initial));

  // This is Robbins–Monro on the log step. The gain fades to zero over the second half of warm-up, so the step settles.
  const kernel = context.kernels.perEnsemble("tune", (ensemble, { iteration }) => {
    const walkers = context.kernels.everyone(ensemble).part(WALKERS_CONSULTED);
    const bulk = bulkOf(context, walkers);
    const average = (field: number, f: (value: Real) => Real) =>
      bulk.mean((k) => f(walkers.at(k).status.at(field)));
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
    const now = state(ensemble).at(0);
    const halfway = state(ensemble).at(1);
    const late = t.ge(warmup / 2);
    const acceptance = average(STATUS.logScore, (log) => log.min(0).max(-LOG_RANGE).exp());
    let change = gain.mul(acceptance.div(context.acceptanceScale).sub(tuning.acceptance));
    if (tuning.cautious) {
      const drift = (2 * DIVERGENCES.regained) / warmup;
      const retreat = average(STATUS.outcome, (outcome) => outcome.eq(OUTCOME.divergent).select(1, 0))
        .mul(drift / DIVERGENCES.rate)
        .min(DIVERGENCES.atOnce);
      change = late.select(
        change.min(drift).sub(retreat.min(now.sub(halfway).add(DIVERGENCES.inAll).max(0))),
        change,
      );
    }
    const streak = states(ensemble).streak.cell();
    const timid = acceptance
      .div(context.acceptanceScale)
      .gt(1 - RECOVERY.rejections * (1 - tuning.acceptance));
    streak.set(timid.select(streak.get().add(1), 0));
    // A step that has retreated from divergences is short on purpose.
    const retreated = tuning.cautious ? late.and(now.add(change).lt(halfway)) : bool(false);
    const recovering = streak
      .get()
      .gt(RECOVERY.iterations + RECOVERY.moves / walkers.size)
      .and(t.lt(RECOVERY.until * warmup))
      .and(retreated.not());
    change = recovering.select(change.max(RECOVERY.growth), change);
    const next = now.add(change).max(-LOG_RANGE).min(ceiling);
    state(ensemble).set(0, next);
    state(ensemble).set(1, late.and(recovering.not()).select(halfway, next));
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
