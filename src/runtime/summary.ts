import { max, min } from "d3-array";
import { diagnosing, finish, type Diagnosis, type DiagnosticInput } from "../diagnostics/diagnose.ts";
import { diagnoseFilter, pooledEvidence, temperingFindings } from "../diagnostics/sequential.ts";
import { withUnstored } from "../diagnostics/unstored.ts";
import type { EngineId } from "../engines/engine.ts";
import { linkOf, type Lane } from "../config/preset.ts";
import type { Assimilation, MlmcEstimate, SamplerReport, StageCounts } from "../samplers/core/report.ts";
import { isWrittenModel, remediesFor } from "./remedies.ts";
import type { Run } from "./run.ts";
import { foundModes } from "./found-modes.ts";

export interface Summary extends Diagnosis {
  /** Repeats the run. */
  link: string;
  engine: EngineId;
  /** A sampler that chooses its own moves says here what it is running, and why. */
  method: string | null;
  /** This is the share of proposals after warm-up that were accepted. */
  acceptance: number | null;
  /** This is the time spent sampling. Like `evaluations`, it includes warm-up. */
  seconds: number;
  /** A gradient comes with its density, and counts under both. */
  evaluations: { density: number; gradient: number };
  /** This counts the iterations done after warm-up. */
  steps: number;
  /**
   * These are proposals after warm-up that were rejected for a non-finite density, a divergent trajectory or a singular
   * matrix.
   */
  rejected: { nonFinite: number; divergent: number; collapsed: number };
  /** This is the share of swaps between neighbouring temperatures that were accepted, or null without tempering. */
  swapRate: number | null;
  /**
   * This is the log of the data's probability under the model, and its standard error, from a sampler that weighs
   * particles.
   */
  logEvidence: number | null;
  logEvidenceError: number | null;
  /** These are a filter's observations so far. Its `parameters` describe the latest. */
  filter: Assimilation[] | null;
  /** This says how many proposals each stage of a screened sampler solved and passed. */
  screening: StageCounts | null;
  /** This is a multilevel estimate of the mean readings. */
  multilevel: MlmcEstimate | null;
  /** In a race, this holds the summary of every lane. The other fields are those of the first. */
  lanes?: Summary[];
}

/** This many draws, over all parameters, are ranked for ESS and R-hat. */
export const RANKED = { final: 2 ** 20, live: 2 ** 16 };

function evidenceOf({ logEvidences }: SamplerReport): Pick<Summary, "logEvidence" | "logEvidenceError"> {
  return logEvidences ? pooledEvidence(logEvidences) : { logEvidence: null, logEvidenceError: null };
}

/** Gathers what the diagnostics need, as it stands now. */
export function diagnosticInput(run: Run): DiagnosticInput {
  const { sampling, report, notices } = run.record;
  const { counters, iterations, thin, moments, stored } = sampling;
  const { names } = run.preset.target;
  const firstGenerated = names.length - (run.target.display.report?.generated?.names.length ?? 0);
  const [{ entry, traits }] = run.preset.lanes;
  const { tempering, occupancy = [] } = report;
  const { mixture } = run.target.structure;
  const ofTempering = tempering
    ? temperingFindings(tempering.ess, tempering.aim, evidenceOf(report).logEvidenceError)
    : [];
  return {
    ...counters,
    ...report.hamiltonian,
    iterations,
    thin,
    biased: traits.guarantees.exact ? undefined : entry.name,
    draws: run.draws(),
    moments: moments.frozen(),
    exact: run.target.exact,
    labelOf: run.target.display.report?.labelOf,
    generated: stored?.filter((j) => j >= firstGenerated).length ?? names.length - firstGenerated,
    stored,
    modes:
      mixture && occupancy.length > 0
        ? {
            found: foundModes(run.target, mixture),
            occupancy,
            unseen: mixture.unseen ?? 0,
            jumps: entry.id === "auto",
          }
        : undefined,
    lowestLogDensity: mixture?.lowest,
    // A user's move may itself be what is not finite, and rejecting that need not keep the target.
    truncated: !isWrittenModel(run.preset) && !traits.guarantees.unproven,
    remedies: remediesFor(run.preset, iterations),
    notices: [...(run.moveCheck ? [run.moveCheck.finding] : []), ...notices, ...ofTempering],
  };
}

/** Describes the run as it stands now, even if it goes on meanwhile. */
export function summarising(run: Run, budget: number): Generator<void, Summary> {
  const { preset, target } = run;
  const { evaluations, seconds, sampling, report, notices } = run.record;
  const { proposals, accepted, nonFinite, divergent, collapsed, swapped } = sampling.counters;
  const totals = {
    link: linkOf({
      ...preset,
      steps: sampling.iterations >= preset.thin ? sampling.iterations : preset.steps,
    }),
    engine: run.engine.id,
    method: run.executor.simulation.method ?? null,
    acceptance: proposals > 0 ? accepted / proposals : null,
    seconds,
    evaluations: {
      density: evaluations,
      gradient: preset.lanes[0].traits.requirements.needs.includes("gradient") ? evaluations : 0,
    },
    steps: sampling.iterations,
    rejected: { nonFinite, divergent, collapsed },
    swapRate: proposals > 0 && preset.lanes[0].tempering.temperatures > 1 ? swapped / proposals : null,
    ...evidenceOf(report),
    screening: report.screening?.counts ?? null,
    multilevel: report.multilevel ?? null,
    filter: report.filter?.record ?? null,
  };
  const input = diagnosticInput(run);
  const filtering =
    report.filter &&
    diagnoseFilter({ ...input, ...report.filter, names: target.names, ensembles: preset.ensembles, notices });
  const diagnosis = diagnosing(input, budget);
  const allMoments = sampling.allMoments?.frozen();
  return (function* () {
    const judged = filtering ?? (yield* diagnosis);
    return {
      ...totals,
      ...(allMoments ? withUnstored(judged, preset.target.names, sampling.stored!, allMoments) : judged),
    };
  })();
}

export const summarise = (run: Run) => finish(summarising(run, RANKED.final));

/** Gives the least bulk ESS over the parameters and what it cost, or null where nothing moved. */
export function efficiencyOf({ parameters, seconds, evaluations }: Summary) {
  const ess = min(parameters, (p) => p.ess);
  if (ess === undefined) return null;
  const tau = max(parameters, (p) => p.tau) ?? 0;
  return { ess, tau, perSecond: ess / seconds, perEvaluation: ess / evaluations.density };
}

/**
 * Gives the relative standard error of an ESS. A sum of autocorrelations over a window of about 2τ has a relative
 * variance of 8τ/n (Madras and Sokal 1988), and walkers that interact make only one series between them.
 */
export const essErrorOf = (ess: number, walkers: number, { traits }: Lane) =>
  Math.sqrt((8 * (traits.schedule.interacting ? walkers : 1)) / ess);
