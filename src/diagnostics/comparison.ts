/** This module ranks models of the same observations by leave-one-out cross-validation (Vehtari et al. 2017). */
import { finding, type Finding, type Verdict } from "../entries/findings.ts";
import { InputError } from "../entries/input-error.ts";
import { whole } from "../numerics/format.ts";
import type { Loo } from "./diagnose.ts";
import { errorOfSum, type Validated } from "./loo.ts";

export interface ComparedRun extends Loo {
  name: string;
  /** This is the run's elpd less that of the best. */
  elpdDiff: number;
  /** This is the standard error of that difference, from the pointwise differences. */
  seDiff: number;
  /** This is the verdict on the run's draws. */
  verdict: Verdict;
  /** The verdict is ok, and no Pareto k is too high. */
  reliable: boolean;
}

export interface Comparison {
  /** This counts the observations. */
  points: number;
  /** The best comes first. */
  runs: ComparedRun[];
  /** These say which runs' figures cannot be trusted, and why. */
  warnings: Finding[];
}

export interface Candidate extends Validated {
  name: string;
}

function checked({ name, diagnosis, validation }: Candidate) {
  if (validation) return { name, diagnosis, ...validation };
  const reason = diagnosis.warnings.find(({ code }) => code === "loo-unavailable");
  throw new InputError(
    reason
      ? `${name}: ${reason.message}`
      : `${name} has no log_lik. Add it to the generated quantities, as a vector with the log density of each observation, and run again.`,
  );
}

function doubtsOf({ name, diagnosis: { verdict, warnings } }: Candidate): Finding[] {
  const doubts = warnings
    .filter(({ code }) => code === "loo-unreliable")
    .map(({ code, message }) => finding("unsure", code, `${name}: ${message}`));
  if (verdict === "ok") return doubts;
  const message = `${name}: The verdict on its draws is ${verdict}, so its figures cannot be trusted. ${warnings[0].message}`;
  return [finding(verdict, "run-not-ok", message), ...doubts];
}

/** Each candidate is checked as it comes, so a refusal does not wait for the later ones to be read. */
export function compareCandidates(candidates: Iterable<Candidate>): Comparison {
  const all: ReturnType<typeof checked>[] = [];
  const layoutOf = (shape: number[]) => shape.filter((size) => size > 1).join(" × ");
  for (const candidate of candidates) {
    const run = checked(candidate);
    const [first = run] = all;
    if (run.pointwise.length !== first.pointwise.length)
      throw new InputError(
        `${first.name} has ${whole(first.pointwise.length)} points in log_lik, but ${run.name} has ${whole(run.pointwise.length)}. Compare runs on the same observations.`,
      );
    if (layoutOf(run.shape) !== layoutOf(first.shape))
      throw new InputError(
        `log_lik has the size ${layoutOf(first.shape)} in ${first.name}, but ${layoutOf(run.shape)} in ${run.name}, so their points cannot be paired. Declare it alike in both.`,
      );
    all.push(run);
  }
  all.sort((a, b) => b.loo.elpd - a.loo.elpd);
  const [best] = all;
  return {
    points: best.pointwise.length,
    runs: all.map((run) => ({
      name: run.name,
      elpdDiff: run.loo.elpd - best.loo.elpd,
      seDiff: errorOfSum(run.pointwise.map((elpd, i) => elpd - best.pointwise[i])),
      verdict: run.diagnosis.verdict,
      reliable: doubtsOf(run).length === 0,
      ...run.loo,
    })),
    warnings: all.flatMap(doubtsOf),
  };
}
