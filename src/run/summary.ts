import { diagnosing, finish, type Diagnosis } from "../diagnostics/diagnose.ts";
import type { Funnel, Telescope } from "../diagnostics/multilevel.ts";
import { diagnoseFilter, type Assimilation } from "../diagnostics/sequential.ts";
import type { EngineId } from "../engines/engine.ts";
import { linkOf } from "./preset.ts";
import type { Run } from "./run.ts";

export interface Summary extends Diagnosis {
  /** Repeats the run. */
  link: string;
  engine: EngineId;
  /** After warm-up. */
  acceptance: number | null;
  /** Spent sampling, warm-up included, as in `evaluations`. */
  seconds: number;
  /** A gradient comes with its density, and counts under both. */
  evaluations: { density: number; gradient: number };
  /** Iterations done after warm-up. */
  steps: number;
  /** Proposals after warm-up that were rejected for a non-finite density, a divergent trajectory or a singular matrix. */
  rejected: { nonFinite: number; divergent: number; collapsed: number };
  /** The share of swaps between neighbouring temperatures that were accepted. Null without tempering. */
  swapRate: number | null;
  /** The log of the data's probability under the model, and its standard error, from a sampler that weighs particles. */
  logEvidence: number | null;
  logEvidenceError: number | null;
  /** A filter's observations so far. Its `parameters` describe the latest. */
  filter: Assimilation[] | null;
  /** How many proposals each stage of a screened sampler solved and passed. */
  screening: Funnel | null;
  /** A multilevel estimate of the mean readings. */
  multilevel: Telescope | null;
  /** In a race, the summary of every lane. The other fields are those of the first. */
  lanes?: Summary[];
}

/** How many draws, over all parameters, are ranked for ESS and R-hat. */
export const RANKED = { final: 2 ** 20, live: 2 ** 16 };

/** Describes the run as it stands now, even if it goes on meanwhile. */
export function summarising(run: Run, budget: number): Generator<void, Summary> {
  const { preset, evaluations, seconds, sampling, journal, target } = run;
  const { proposals, accepted, nonFinite, divergent, collapsed, swapped } = sampling.tally;
  const facts = {
    link: linkOf({
      ...preset,
      steps: sampling.iterations >= preset.thin ? sampling.iterations : preset.steps,
    }),
    engine: run.engine.id,
    acceptance: proposals > 0 ? accepted / proposals : null,
    seconds,
    evaluations: {
      density: evaluations,
      gradient: preset.lanes[0].traits.needs.includes("gradient") ? evaluations : 0,
    },
    steps: sampling.iterations,
    rejected: { nonFinite, divergent, collapsed },
    swapRate: proposals > 0 && preset.lanes[0].tempering.temperatures > 1 ? swapped / proposals : null,
    ...journal.evidence,
    ...journal.levels(target.hierarchy),
    filter: target.dynamics ? journal.record : null,
  };
  const evidence = run.evidence();
  const filtering =
    target.dynamics &&
    diagnoseFilter({
      ...evidence,
      record: journal.record,
      names: target.names,
      ensembles: preset.ensembles,
      particles: journal.particles!,
      notices: run.notices,
    });
  const diagnosis = diagnosing(evidence, budget);
  return (function* () {
    return { ...facts, ...(filtering ?? (yield* diagnosis)) };
  })();
}

export const summarise = (run: Run) => finish(summarising(run, RANKED.final));
