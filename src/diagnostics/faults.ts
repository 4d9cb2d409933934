/** This module judges the moves that broke down, and the way in which the run was set up. */
import { finding, type Finding, type Verdict } from "../entries/findings.ts";
import { percent, whole } from "../numerics/format.ts";
import type { Case } from "./context.ts";

/** Among millions of moves a few always break down. They are always reported, but below these rates weigh less. */
const FAULTS = { unsure: 0.001, bad: 0.01 };
/**
 * Rejection at the edge of a support is exact, but where a density overflows or rounds away, mass is lost: at 1.7% of
 * proposals, a mean was 7 standard errors out. A target that is cut off on purpose is at fault only if it can hardly move.
 */
const NON_FINITE = { unplanned: { unsure: 0.01, bad: 0.9 }, planned: { unsure: 0.8, bad: 0.95 } };

const severityOf = (faults: number, proposals: number, rates = FAULTS): Verdict =>
  faults > rates.bad * proposals ? "bad" : faults >= rates.unsure * proposals ? "unsure" : "ok";

export function divergences({ divergent = 0, proposals = 0, remedies }: Case): Finding | undefined {
  if (divergent === 0) return undefined;
  const severity = severityOf(divergent, proposals);
  const count = `${whole(divergent)} of ${whole(proposals)} trajectories diverged.`;
  if (severity === "ok")
    return finding(
      "ok",
      "divergences",
      `${count} That is few, though the very sharpest parts of the target may be missed.`,
    );
  const meaning =
    2 * divergent > proposals
      ? "The step is far too long for this target. Take a smaller step."
      : "The sharpest parts of the target may be missed. Take a smaller step, or write a hierarchy in non-centred form: " +
        "in Stan, declare its effects with <offset=mu, multiplier=tau>.";
  return finding(severity, "divergences", `${count} ${meaning}`, remedies?.smallerStep());
}

export function collapses({ collapsed = 0, proposals = 0 }: Case): Finding | undefined {
  if (collapsed === 0) return undefined;
  return finding(
    severityOf(collapsed, proposals),
    "collapsed",
    `${whole(collapsed)} of ${whole(proposals)} proposals were rejected because a matrix had no Cholesky factor, as when ` +
      "the ensemble collapses onto fewer dimensions. Add walkers, or raise the inflation where the sampler has one.",
  );
}

export function nonFiniteDensities({
  nonFinite = 0,
  proposals = 0,
  truncated,
  remedies,
}: Case): Finding | undefined {
  if (nonFinite === 0) return undefined;
  const severity = severityOf(nonFinite, proposals, NON_FINITE[truncated ? "planned" : "unplanned"]);
  const cause = "were rejected because their density was not finite, or their solve failed.";
  const advice =
    "If a parameter has a limit, declare it as a bound. If the target is defined everywhere, take a smaller step.";
  return severity === "ok"
    ? finding("ok", "non-finite", `${whole(nonFinite)} of ${whole(proposals)} proposals ${cause} ${advice}`)
    : finding(
        severity,
        "non-finite",
        `${percent(nonFinite / proposals)} of proposals ${cause} Any mass that lies there is missing from the estimates. ${advice}`,
        remedies?.smallerStep(),
      );
}

export function bias({ biased, remedies }: Case): Finding | undefined {
  if (!biased) return undefined;
  return finding(
    "unsure",
    "biased",
    `${biased} is biased by design, and no length of run removes that. Take an exact sampler, or a smaller step where that is the cause.`,
    remedies?.switchToAuto(),
  );
}

export function nothingToCompare({ draws, remedies }: Case): Finding | undefined {
  if (draws.ensembles > 1 || (!draws.interacting && draws.walkers > 1)) return undefined;
  const [unit, key] = draws.interacting ? ["ensemble", "ensembles=4"] : ["chain", "four chains"];
  return finding(
    "unsure",
    `one-${unit}`,
    `One ${unit} alone cannot show that it has converged. Compare independent ones: run ${key}.`,
    remedies?.fourEnsembles(),
  );
}
