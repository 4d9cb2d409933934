import type { Draws } from "./draws.ts";
import { Moments } from "./moments.ts";
import { estimate } from "./parameter.ts";
import {
  examine,
  gravestFirst,
  type Case,
  type Circumstances,
  type Finding,
  type Verdict,
} from "./verdict.ts";

/** What is unknown is null. */
export interface ParameterSummary {
  name: string;
  mean: number | null;
  sd: number | null;
  q05: number | null;
  q50: number | null;
  q95: number | null;
  /** The Monte Carlo standard error of the mean. */
  mcse: number | null;
  /** The bulk effective sample size. */
  ess: number | null;
  essTail: number | null;
  /** The integrated autocorrelation time, in iterations. */
  tau: number | null;
  rhat: number | null;
  exactMean: number | null;
  exactSd: number | null;
}

export interface Diagnosis {
  parameters: ParameterSummary[];
  verdict: Verdict;
  /** The gravest first. */
  warnings: Finding[];
}

export interface Evidence extends Circumstances {
  draws: Draws;
  /** Of every draw, where `draws` holds only some. */
  moments: Moments;
  /** Iterations between the steps that `moments` saw. */
  thin: number;
  exact?: { mean(i: number): number; sd(i: number): number };
  /** Findings from outside the draws. */
  notices?: Finding[];
}

const known = (x: number | undefined) => (x !== undefined && Number.isFinite(x) ? x : null);

/** Yields after each parameter, so that a live caller can keep sampling. About `budget` draws in all are ranked. */
export function* diagnosing(evidence: Evidence, budget: number): Generator<void, Diagnosis> {
  const { draws, moments, thin, exact, notices = [] } = evidence;
  const parameters: Case["parameters"] = [];
  for (let j = 0; j < draws.names.length; j++) {
    parameters.push({
      ...estimate(draws, j, moments, thin, budget / draws.names.length),
      exactMean: exact?.mean(j) ?? NaN,
    });
    yield;
  }
  // A known cause goes before its symptoms.
  const [causes, remarks] = [true, false].map((bad) =>
    notices.filter(({ severity }) => (severity === "bad") === bad),
  );
  const warnings = gravestFirst([...causes, ...examine({ ...evidence, parameters }), ...remarks]);
  return {
    parameters: parameters.map((p, j) => ({
      name: p.name,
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
      exactMean: known(p.exactMean),
      exactSd: known(exact?.sd(j)),
    })),
    verdict: warnings[0]?.severity ?? "ok",
    warnings,
  };
}

export function finish<T>(work: Generator<void, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

function check({ names, ensembles, walkers, thin, values }: Draws): void {
  if (
    !Array.isArray(names) ||
    !Array.isArray(values) ||
    ![ensembles, walkers, thin].every((n) => Number.isInteger(n) && n > 0)
  ) {
    throw new TypeError(
      "Draws need the arrays names and values, and positive whole numbers for ensembles, walkers and thin.",
    );
  }
  values.forEach((row, step) => {
    const expected = ensembles * walkers * names.length;
    if (row.length !== expected)
      throw new TypeError(
        `Step ${step} has ${row.length} values, but ensembles × walkers × names is ${expected}.`,
      );
    for (let k = 0; k < expected; k++) {
      if (!Number.isFinite(row[k]))
        throw new TypeError(
          `Step ${step} has ${row[k]} for ${names[k % names.length]}. Every draw must be a finite number.`,
        );
    }
  });
}

/** Summarises draws, and says whether they can be trusted. */
export function diagnose(
  draws: Draws,
  circumstances: Partial<Circumstances & Pick<Evidence, "notices">> = {},
): Diagnosis {
  check(draws);
  const iterations = draws.values.length * draws.thin;
  return finish(
    diagnosing(
      { iterations, ...circumstances, draws, moments: Moments.of(draws), thin: draws.thin },
      Infinity,
    ),
  );
}
