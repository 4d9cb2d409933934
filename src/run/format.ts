/** Numbers and verdicts in words, the same on the page and in the terminal. */
import type { ParameterSummary } from "../diagnostics/diagnose.ts";
import type { Verdict } from "../diagnostics/verdict.ts";

const UNKNOWN = "–";
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

type Maybe = number | null | undefined;
const known = (spell: (x: number) => string) => (x: Maybe) =>
  x === null || x === undefined || !Number.isFinite(x) ? UNKNOWN : spell(x);

export const digits = (count: number) =>
  known((x) => {
    if (x === 0) return "0";
    const size = Math.abs(x);
    if (size < 1e-4 || size >= 1e7) return x.toExponential(count - 1);
    return size >= 10 ** (count - 1) ? x.toFixed(0) : x.toPrecision(count);
  });
export const whole = known((x) => Math.round(x).toLocaleString("en-US"));
export const compact = known((x) => COMPACT.format(x));
export const percent = known((x) => `${(100 * x).toFixed(x > 0 && x < 0.01 ? 1 : 0)}%`);
export const rhat = known((x) => x.toFixed(x < 10 ? 3 : 1));

/** As a sentence, or nothing where the sampler gives no evidence. */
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

export const VERDICTS: Record<Verdict, string> = {
  ok: "No sign of trouble",
  unsure: "Not yet reliable",
  bad: "Do not trust this run",
};

export interface Column<Row> {
  title: string;
  /** It holds sentences, not numbers. */
  wordy?: boolean;
  cell(row: Row): string;
}

/** The summary table. Columns of exact values appear only where some are known. */
export function summaryColumns(parameters: ParameterSummary[]): Column<ParameterSummary>[] {
  const column = (
    title: string,
    key: Exclude<keyof ParameterSummary, "name">,
    spell: (x: Maybe) => string,
  ) => ({
    title,
    cell: (p: ParameterSummary) => spell(p[key]),
  });
  const exact = parameters.some((p) => p.exactMean !== null);
  return [
    { title: "name", cell: (p) => p.name },
    column("mean", "mean", digits(4)),
    column("MCSE", "mcse", digits(2)),
    ...(exact ? [column("exact mean", "exactMean", digits(4))] : []),
    column("ESS", "ess", whole),
    column("R-hat", "rhat", rhat),
    column("τ", "tau", digits(3)),
    column("tail ESS", "essTail", whole),
    column("sd", "sd", digits(4)),
    ...(exact ? [column("exact sd", "exactSd", digits(4))] : []),
    column("5%", "q05", digits(3)),
    column("50%", "q50", digits(3)),
    column("95%", "q95", digits(3)),
  ];
}
