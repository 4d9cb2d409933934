/** Judges the methods that weigh and resample. Their particles are no chains, so R-hat and τ say nothing of a filter. */
import { least } from "d3-array";
import { mean, quantileSorted, tabulate, variance } from "../numerics/arrays.ts";
import type { Assimilation } from "../samplers/core/report.ts";
import { finding, type Finding } from "../entries/findings.ts";
import { whole } from "../numerics/format.ts";
import { UNJUDGED, type Diagnosis, type ParameterSummary } from "./diagnose.ts";
import type { RunContext } from "./context.ts";
import { gravestFirst } from "./verdict.ts";

/** Fewer effective particles than these count as a collapse. */
const COLLAPSE = { bad: 5, unsure: 20 };
/** A log evidence with a larger standard error is not trusted. */
const MAX_ERROR = 1;

/** Each ensemble's estimate of the evidence is unbiased, so they are averaged before the log is taken. */
export function pooledEvidence(logs: number[]): { logEvidence: number; logEvidenceError: number | null } {
  const top = Math.max(...logs);
  return {
    logEvidence: top + Math.log(mean(logs.map((log) => Math.exp(log - top)))),
    logEvidenceError: logs.length > 1 ? Math.sqrt(variance(logs) / logs.length) : null,
  };
}

export function temperingFindings(ess: number, wanted: number, error: number | null): Finding[] {
  const findings: Finding[] = [];
  if (ess < 0.9 * wanted)
    findings.push(
      finding(
        ess < COLLAPSE.bad ? "bad" : "unsure",
        "tempering-cut",
        `Warm-up ended before the data were all taken in, and the last stage left only ${whole(ess)} effective particles. Lengthen the warm-up.`,
      ),
    );
  if (error !== null && error > MAX_ERROR)
    findings.push(
      finding(
        "unsure",
        "noisy-evidence",
        `The ensembles disagree about the log evidence by ${error.toPrecision(2)} in its mean, so it is likely too low. Add walkers, or moves in each stage.`,
      ),
    );
  return findings;
}

function describe(name: string, values: Float64Array, ensembles: number): ParameterSummary {
  const walkers = values.length / ensembles;
  const means = tabulate(ensembles, (e) => mean(values.subarray(e * walkers, (e + 1) * walkers)));
  const [q05, q50, q95] = [0.05, 0.5, 0.95].map((p) => quantileSorted(values.toSorted(), p));
  const mcse = ensembles > 1 ? Math.sqrt(variance(means) / ensembles) : null;

  return { name, mean: mean(values), sd: Math.sqrt(variance(values)), q05, q50, q95, mcse, ...UNJUDGED };
}

export interface Filtering extends Pick<RunContext, "biased" | "nonFinite" | "collapsed"> {
  names: string[];
  ensembles: number;
  /** As they stand after the latest observation. */
  particles: ArrayLike<number>;
  record: Assimilation[];
  notices: Finding[];
}

export function diagnoseFilter({
  names,
  ensembles,
  particles,
  record,
  notices,
  biased,
  nonFinite,
  collapsed,
}: Filtering): Diagnosis {
  const count = particles.length / names.length;
  const column = (j: number) => tabulate(count, (k) => particles[k * names.length + j]);
  const worst = least(record, ({ ess }) => ess ?? undefined);
  const findings = [...notices];
  if (worst && worst.ess! < COLLAPSE.unsure)
    findings.push(
      finding(
        worst.ess! < COLLAPSE.bad ? "bad" : "unsure",
        "weight-collapse",
        `The weights collapsed: at time ${worst.time}, ${whole(count / ensembles)} particles were worth only ${worst.ess!.toPrecision(2)}. Their spread is no measure of the error. Take a tempered filter, or more particles.`,
      ),
    );
  else if (new Set(column(0)).size < COLLAPSE.unsure * ensembles && count >= 2 * COLLAPSE.unsure * ensembles)
    findings.push(
      finding(
        "unsure",
        "few-distinct",
        "Resampling has left few different particles. Raise the moves in each stage, or leave their step to be tuned.",
      ),
    );
  if (biased)
    findings.push(
      finding(
        "unsure",
        "biased",
        `${biased} is biased unless the model is linear and Gaussian. Compare it with a tempered filter.`,
      ),
    );
  if (nonFinite)
    findings.push(
      finding(
        "unsure",
        "non-finite",
        `${whole(nonFinite)} paths blew up and were dropped. Take more steps in a gap.`,
      ),
    );
  if (collapsed)
    findings.push(
      finding(
        "bad",
        "collapsed",
        "An update was skipped because its matrix had no Cholesky factor. Raise the noise, or take engine=cpu.",
      ),
    );
  const warnings = gravestFirst(findings);
  return {
    parameters: names.map((name, j) => describe(name, column(j), ensembles)),
    verdict: warnings[0]?.severity ?? "ok",
    warnings,
    modes: null,
    loo: null,
    caveat: "No test can see a state that every particle missed, or a model that does not suit the data.",
  };
}
