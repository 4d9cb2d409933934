/** This module holds the summary table and the verdict in words, the same on the page and in the terminal. */
import type { Diagnosis, ParameterSummary } from "../diagnostics/diagnose.ts";
import type { Verdict } from "../entries/findings.ts";
import { digits, digitsFor, rhatText, whole, type Maybe } from "../numerics/format.ts";
import type { Column } from "../tables/column.ts";

/** Gives the evidence as a sentence, or nothing where the sampler has none. */
export function evidenceText({
  logEvidence,
  logEvidenceError,
}: {
  logEvidence: Maybe;
  logEvidenceError: Maybe;
}): string {
  if (typeof logEvidence !== "number") return "";
  return `Log evidence ${logEvidence.toFixed(2)}${typeof logEvidenceError === "number" ? ` ± ${logEvidenceError.toFixed(2)}` : ""}.`;
}

/** Gives the leave-one-out estimate, with any doubt in the same line. */
export function looText({ loo, verdict, warnings }: Diagnosis): string {
  if (!loo) return "";
  const doubt = warnings.some(({ code }) => code === "loo-unreliable")
    ? " Do not trust it: Pareto k is too high."
    : verdict === "ok"
      ? ""
      : " Do not trust it until the verdict is ok.";
  return `Leave-one-out elpd ${loo.elpd.toFixed(1)} ± ${loo.se.toFixed(1)}, with ${loo.p.toFixed(1)} effective parameters.${doubt}`;
}

/** Gives the sd, unless the interval is narrower, as where a heavy tail inflates the sd or leaves none. */
function spreadOf({ sd, q05, q95 }: ParameterSummary): number {
  const spreads = [sd ?? 0, (q95 ?? 0) - (q05 ?? 0)].filter((spread) => spread > 0);
  return Math.min(...spreads);
}

const VERDICTS: Record<Verdict, string> = {
  ok: "No sign of trouble",
  unsure: "Not yet reliable",
  bad: "Do not trust this run",
};

type Judged = Pick<Diagnosis, "verdict" | "warnings">;

export const isBiased = ({ warnings }: Judged) => warnings.some(({ code }) => code === "biased");

/** No length of run mends a bias, so such a run is not called "not yet" reliable. */
export const verdictText = (run: Judged) =>
  run.verdict === "unsure" && isBiased(run) ? "Biased by design" : VERDICTS[run.verdict];

/** Gives the summary table. Columns of exact values appear only where some are known. */
export function summaryColumns(parameters: ParameterSummary[]): Column<ParameterSummary>[] {
  const column = (
    title: string,
    key: Exclude<keyof ParameterSummary, "name" | "label">,
    format: (x: Maybe) => string,
  ) => ({
    title,
    cell: (p: ParameterSummary) => format(p[key]),
  });
  // A narrow distribution far from zero needs more digits for its values to differ.
  const place = (title: string, key: "mean" | "exactMean" | "q05" | "q50" | "q95", least: number) => ({
    title,
    cell: (p: ParameterSummary) => digitsFor(least, spreadOf(p))(p[key]),
  });
  const exact = parameters.some((p) => p.exactMean !== null);
  return [
    { title: "name", cell: ({ name, label }) => (label === undefined ? name : `${name} ${label}`) },
    place("mean", "mean", 4),
    column("MCSE", "mcse", digits(2)),
    ...(exact ? [place("exact mean", "exactMean", 4)] : []),
    column("ESS", "ess", whole),
    column("R-hat", "rhat", rhatText),
    column("τ", "tau", digits(3)),
    column("tail ESS", "essTail", whole),
    column("Pareto k", "paretoK", (k) => (typeof k === "number" ? k.toFixed(2) : digits(2)(k))),
    column("sd", "sd", digits(4)),
    ...(exact ? [column("exact sd", "exactSd", digits(4))] : []),
    place("5%", "q05", 3),
    place("50%", "q50", 3),
    place("95%", "q95", 3),
  ];
}
