/** This module gathers the findings of every check, and puts each cause before its symptoms. */
import { greatest } from "d3-array";
import { finding, type Finding, type Verdict } from "../entries/findings.ts";
import { listed } from "../numerics/format.ts";
import type { Case } from "./context.ts";
import { convergence, isSettled, tooShortToJudge, type Explanation } from "./convergence.ts";
import { bias, collapses, divergences, nonFiniteDensities, nothingToCompare } from "./faults.ts";
import { lowBfmi, saturatedTrees } from "./hamiltonian.ts";
import { notMoving, stuckApart, walkersAstray } from "./movement.ts";
import { MIN_STEPS } from "./parameter.ts";
import { lacksMean, NO_VARIANCE } from "./tails.ts";

const ORDER: Verdict[] = ["bad", "unsure", "ok"];

/** Findings of equal severity keep their order. */
export const gravestFirst = (findings: Finding[]) =>
  findings.toSorted((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));

const OF_MODES = ["missed-mode", "mode-weights"];

const isBad = (each?: Finding) => each?.severity === "bad";

function heavyTails({ parameters }: Case): Finding | undefined {
  const heavy = parameters.filter((p) => p.heavyTail);
  const worst = greatest(heavy, (p) => p.paretoK);
  if (!worst) return undefined;
  const others = heavy.filter((p) => p !== worst).map((p) => p.name);
  const meaning = lacksMean(worst)
    ? "It may have no mean at all, so ignore its mean, MCSE and sd"
    : "It may have no variance, so its sd and MCSE cannot be trusted";
  return finding(
    heavy.some(lacksMean) ? "bad" : "unsure",
    "heavy-tails",
    `${worst.name} has a heavy tail (Pareto k ${worst.paretoK.toFixed(2)})${others.length > 0 ? `, like ${listed(others)}` : ""}. ` +
      `${meaning}. Quote its quantiles, report it on a log scale, or give it a prior with lighter tails.`,
  );
}

const AFTER_CAUSE = "That may follow from the fault above, so mend it first.";

/** `notices` are findings from outside the draws. The gravest finding comes first. */
export function examine(run: Case, notices: Finding[]): Finding[] {
  // What the density says of its tail is surer than what the draws suggest.
  const knownTail = notices.find(({ code }) => code === "heavy-tails");
  const others = notices.filter((each) => each !== knownTail);
  const still = notMoving(run);
  const judged = !still && run.draws.values.length >= MIN_STEPS;
  const diverged = divergences(run);
  const faults = [
    ...others.filter(isBad),
    collapses(run),
    diverged,
    nonFiniteDensities(run),
    still,
    judged ? stuckApart(run) : undefined,
  ];
  // Where modes are the cause, what the symptoms say of them is right as it stands.
  const broken = faults.some((each) => isBad(each) && !OF_MODES.includes(each!.code));
  const astray = judged ? walkersAstray(run) : undefined;
  const tails = knownTail ?? (judged ? heavyTails(run) : undefined);
  const energy = lowBfmi(run);
  const funnel = [diverged, energy].find((each) => each?.severity === "unsure");

  // A cause is as grave as the symptom that it explains, and so comes before it.
  const blamed = new Set<Finding | undefined>();
  const explain: Explanation = (parameter) => {
    if (broken) return AFTER_CAUSE;
    if (knownTail || (parameter ? parameter.heavyTail : tails)) {
      blamed.add(tails);
      return "A heavy tail does that, since visits to it are rare and long.";
    }
    if (!parameter) return undefined;
    // A funnel makes each chain slow, whereas chains in separate modes are quick within them.
    if (funnel && !isSettled(run, parameter)) {
      blamed.add(funnel);
      return AFTER_CAUSE;
    }
    // Strays look like a tail, and have a remedy of their own.
    if (!(parameter.paretoK > NO_VARIANCE) || isBad(astray)) return undefined;
    return (
      `It may have a heavy tail (Pareto k ${parameter.paretoK.toFixed(2)}), to which visits are rare and long. ` +
      "Run for longer to tell. If the far draws form a peak of their own, use tempering."
    );
  };
  // While a grave fault stands, no remedy for its symptoms would help.
  const rest = broken ? { ...run, remedies: undefined } : run;
  const symptoms = judged ? convergence(rest, explain) : still ? [] : [tooShortToJudge(rest)];

  const findings = [
    ...faults,
    astray,
    tails,
    energy,
    saturatedTrees(run),
    ...symptoms,
    bias(run),
    nothingToCompare(run),
    ...others.filter((each) => !isBad(each)),
  ].filter((each) => each !== undefined);
  return gravestFirst(findings.map((each) => (blamed.has(each) ? { ...each, severity: "bad" } : each)));
}
