import type { Finding, Verdict } from "../entries/findings.ts";
import type { Case, RunContext } from "./context.ts";
import { lengthsOf, type Draws } from "./draws.ts";
import { generatedFindings, isRegular, withoutDoubtfulMoments } from "./generated.ts";
import { Moments, type RunningMoments } from "./moments.ts";
import { estimate, logDensityRhat } from "./parameter.ts";
import { provenance } from "./provenance.ts";
import { examine } from "./verdict.ts";
import { judgeModes, type ModeSummary } from "./modes.ts";

const CAVEAT =
  "No test can see a mode or a far tail that every chain missed, or a model that does not suit the data.";

/** A figure that is unknown is null. */
export interface ParameterSummary {
  name: string;
  /** Where an index runs over groups that the data name in text, this is the group. */
  label?: string;
  mean: number | null;
  sd: number | null;
  q05: number | null;
  q50: number | null;
  q95: number | null;
  /** This is the Monte Carlo standard error of the mean. */
  mcse: number | null;
  /** This is the bulk effective sample size. */
  ess: number | null;
  essTail: number | null;
  /** This is the integrated autocorrelation time, in iterations. */
  tau: number | null;
  rhat: number | null;
  /** This is the Pareto shape of the heavier tail. From 0.5 on there is no variance, and from 1 on no mean. */
  paretoK: number | null;
  exactMean: number | null;
  exactSd: number | null;
}

/** This is leave-one-out cross-validation by Pareto-smoothed importance sampling. */
export interface Loo {
  /** This is the expected log predictive density, summed over the observations. */
  elpd: number;
  /** This is its standard error over the observations, which leaves out Monte Carlo error. */
  se: number;
  /** This is the effective number of parameters. */
  p: number;
  /** Each observation has a shape, or null where none can be fitted. Above 0.7 its estimate is unreliable. */
  paretoK: (number | null)[];
}

export interface Diagnosis {
  parameters: ParameterSummary[];
  verdict: Verdict;
  /** The gravest comes first. */
  warnings: Finding[];
  /** This says what even the verdict `ok` cannot rule out. */
  caveat: string;
  /** These are the modes, from the heaviest on, where the target is known to have several. */
  modes: ModeSummary[] | null;
  /** This comes from a variable called `log_lik`. Where that is there and this is null, a warning says why. */
  loo: Loo | null;
}

export interface DiagnosticInput extends RunContext {
  draws: Draws;
  /** These cover every draw, even where `draws` holds only some. Chains of unequal length have none. */
  moments?: RunningMoments;
  /** This many iterations lie between the steps that `moments` saw. */
  thin: number;
  exact?: { mean(i: number): number; sd(i: number): number };
  labelOf?: (name: string) => string | undefined;
  /** Where `draws` has only some of the reported values, this says which. A mode's centre has them all. */
  stored?: number[];
  /** Findings from outside the draws. */
  notices?: Finding[];
}

/** These are the figures that need a parameter's chains or its exact law. */
export const UNJUDGED = {
  ess: null,
  essTail: null,
  tau: null,
  rhat: null,
  paretoK: null,
  exactMean: null,
  exactSd: null,
};

export const known = (x: number | undefined) => (x !== undefined && Number.isFinite(x) ? x : null);

/** Yields after each parameter, so that a live caller can keep sampling. About `budget` draws in all are ranked. */
export function* diagnosing(input: DiagnosticInput, budget: number): Generator<void, Diagnosis> {
  const { draws, moments, thin, exact, generated = 0, notices = [] } = input;
  const parameters: Case["parameters"] = [];
  const share = budget / draws.names.length;
  for (let j = 0; j < draws.names.length; j++) {
    parameters.push({ ...estimate(draws, j, moments, thin, share), exactMean: exact?.mean(j) ?? NaN });
    yield;
  }
  const first = parameters.length - generated;
  const weighed =
    input.modes &&
    judgeModes(input.modes, {
      ...input,
      parameters: parameters.slice(0, first).map((p, j) => ({ ...p, column: input.stored?.[j] ?? j })),
      interacting: draws.interacting,
      fix: input.remedies?.crossModes(),
    });
  const judged = parameters.filter((p, j) => j < first || isRegular(p));
  const warnings = examine(
    { ...input, parameters: judged, logDensityRhat: logDensityRhat(draws, share / 4) },
    [...notices, ...(weighed?.findings ?? []), ...generatedFindings(parameters.slice(first))],
  );
  return {
    parameters: parameters
      .map((p, j) => (j < first ? p : withoutDoubtfulMoments(p)))
      .map((p, j) => ({
        name: p.name,
        ...(input.labelOf?.(p.name) !== undefined && { label: input.labelOf(p.name) }),
        mean: known(p.mean),
        sd: known(p.sd),
        q05: known(p.q05),
        q50: known(p.q50),
        q95: known(p.q95),
        mcse: known(p.mcse),
        ess: known(p.ess),
        essTail: known(p.essTail),
        tau: known(p.tau),
        rhat: known(p.rhat),
        paretoK: known(p.paretoK),
        exactMean: known(p.exactMean),
        exactSd: known(exact?.sd(j)),
      })),
    verdict: warnings[0]?.severity ?? "ok",
    warnings,
    caveat: CAVEAT,
    modes: weighed?.modes ?? null,
    loo: null,
  };
}

export function finish<T>(work: Generator<void, T>, onStep?: (done: number) => void): T {
  for (let done = 1; ; done++) {
    const step = work.next();
    if (step.done) return step.value;
    onStep?.(done);
  }
}

function check({ names, ensembles, walkers, thin, values, logDensity, generated = 0 }: Draws): void {
  if (
    !Array.isArray(names) ||
    !Array.isArray(values) ||
    ![ensembles, walkers, thin].every((n) => Number.isInteger(n) && n > 0)
  ) {
    throw new TypeError(
      "Draws need the arrays names and values, and positive whole numbers for ensembles, walkers and thin.",
    );
  }
  if (
    logDensity?.length &&
    (logDensity.length !== values.length || logDensity.some((row) => row.length !== ensembles * walkers))
  )
    throw new TypeError(
      "logDensity needs a row for each step, with a value for each chain. Leave it out if it is not known.",
    );
  values.forEach((row, step) => {
    const expected = ensembles * walkers * names.length;
    if (row.length !== expected)
      throw new TypeError(
        `Step ${step} has ${row.length} values, but ensembles × walkers × names is ${expected}.`,
      );
    for (let k = 0; k < expected; k++) {
      if (!Number.isFinite(row[k]) && k % names.length < names.length - generated)
        throw new TypeError(
          `Step ${step} has ${row[k]} for ${names[k % names.length]}. Every draw must be a finite number, but in the last columns, which \`generated\` counts.`,
        );
    }
  });
}

/** This is what is known of draws from elsewhere. `labels` name the chains in messages. */
export type Background = Partial<
  RunContext & Pick<DiagnosticInput, "notices" | "moments" | "thin"> & { labels: string[] }
>;

/** About this many draws from elsewhere are ranked. Past it, an ensemble is ranked by some of its walkers. */
const RANKED = 2 ** 23;

/** Diagnoses finite draws that were made elsewhere. Their ensembles may differ in length, as `lengthsOf` describes. */
export function diagnoseImported(
  draws: Draws,
  { labels, notices = [], ...context }: Background,
  onJudged?: (share: number) => void,
): Diagnosis {
  const lengths = lengthsOf(draws);
  const input = {
    // It takes two long chains to make a comparison.
    iterations: (lengths[1] ?? lengths[0]) * draws.thin,
    generated: draws.generated,
    ...context,
    draws,
    moments: context.moments ?? (lengths.at(-1) === lengths[0] ? Moments.of(draws) : undefined),
    thin: context.thin ?? draws.thin,
    // What a file says of itself is surer than what its draws suggest.
    notices: [
      ...notices,
      ...provenance(draws, labels).filter(({ code }) => notices.every((each) => each.code !== code)),
    ],
  };
  return finish(diagnosing(input, RANKED), (done) => onJudged?.(done / draws.names.length));
}

/** Summarises draws, and says whether they can be trusted. */
export function diagnose(draws: Draws, context: Background = {}): Diagnosis {
  check(draws);
  return diagnoseImported(draws, context);
}
