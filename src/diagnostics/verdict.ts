/** Turns estimates into plain words. Each finding names its cause and its remedy. */
import { greatest, least } from "d3-array";
import type { Draws } from "./draws.ts";
import { LEAST_STEPS, type Estimates } from "./parameter.ts";
import { countFrozen, countStrays } from "./strays.ts";

export type Verdict = "ok" | "unsure" | "bad";

export interface Finding {
  code: string;
  message: string;
  /** `ok` marks what is worth knowing but does not make the draws less trustworthy. */
  severity: Verdict;
}

/** What the sampler knows beyond its draws. */
export interface Circumstances {
  /** Iterations after warm-up. */
  iterations: number;
  proposals?: number;
  accepted?: number;
  nonFinite?: number;
  divergent?: number;
  collapsed?: number;
  /** The name of a sampler that is biased by design. */
  biased?: string;
}

export interface Case extends Circumstances {
  draws: Draws;
  parameters: (Estimates & { exactMean: number })[];
}

/** An autocorrelation time is itself reliable only from a run this many times longer. */
const TIMES_TAU = 50;
const RHAT = { unsure: 1.01, bad: 1.1 };
/** Among millions of moves a few always break down. They are always reported, but below these rates weigh less. */
const FAULTS = { unsure: 0.001, bad: 0.01 };
const LEAST_ESS = 400;
const STANDARD_ERRORS = 5;

export const whole = (x: number) => Math.round(x).toLocaleString("en-US");
const rough = (x: number) => Number(x.toPrecision(2)).toLocaleString("en-US");
export const finding = (severity: Verdict, code: string, message: string): Finding => ({
  severity,
  code,
  message,
});

const severityOf = (faults: number, proposals: number): Verdict =>
  faults > FAULTS.bad * proposals ? "bad" : faults >= FAULTS.unsure * proposals ? "unsure" : "ok";

function tooShort(name: string, tau: number, iterations: number): Finding {
  const needed = TIMES_TAU * tau - iterations;
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(needed)) - 1);
  return finding(
    "unsure",
    "too-short",
    `Too short, so its estimates are unreliable: ${name} takes at least ${rough(tau)} steps to forget where it was, and a run ` +
      `should last ${TIMES_TAU} times that. It needs at least ${whole(Math.ceil(needed / unit) * unit)} more steps.`,
  );
}

function disagreement({ draws, parameters }: Case, settled: boolean): Finding | undefined {
  const who = draws.interacting ? "ensembles" : "chains";
  const worst = greatest(parameters, (p) => p.rhat);
  const drifting = greatest(parameters, (p) => p.meansRhat);
  const divided = greatest(parameters, (p) => p.walkersRhat);
  const remedy =
    "They may have settled in different modes, or still be drifting. Lengthen the warm-up, or take a sampler that can cross between modes.";
  if (worst && worst.rhat > RHAT.bad) {
    return finding(
      "bad",
      "disagree",
      `The ${who} disagree about ${worst.name} (R-hat ${worst.rhat.toFixed(2)}). ${remedy}`,
    );
  }
  if (!settled) return undefined;
  if (drifting && drifting.meansRhat > RHAT.bad) {
    return finding(
      "bad",
      "disagree",
      `The ensembles disagree about the mean of ${drifting.name} by more than chance allows. ${remedy}`,
    );
  }
  if (divided && divided.walkersRhat > RHAT.bad) {
    return finding(
      "bad",
      "not-mixing",
      `Walkers keep to separate regions of ${divided.name}, so the weights of the modes may only reflect the start. Take a sampler that can cross between modes.`,
    );
  }
  if (worst && worst.rhat > RHAT.unsure) {
    return finding(
      "unsure",
      "high-rhat",
      `R-hat of ${worst.name} is ${worst.rhat.toFixed(3)}, above ${RHAT.unsure}: the ${who} do not quite agree yet. Run for longer.`,
    );
  }
  return undefined;
}

function convergence(run: Case): (Finding | undefined)[] {
  const { parameters, iterations } = run;
  const slowest = greatest(parameters, (p) => Math.max(p.tau, p.slowTau));
  const settled = !parameters.some((p) => iterations < TIMES_TAU * p.tau);
  const apart = disagreement(run, settled);
  if (settled && apart?.severity === "bad") return [apart];
  const tau = slowest ? Math.max(slowest.tau, slowest.slowTau) : 0;
  if (slowest && iterations < TIMES_TAU * tau) return [tooShort(slowest.name, tau, iterations), apart];

  const fewest = (p: Estimates) => Math.min(p.ess, p.essTail || Infinity);
  const scarcest = least(parameters, fewest);
  const errors = (p: Case["parameters"][number]) => Math.abs(p.mean - p.exactMean) / p.mcse;
  const furthest = greatest(parameters, errors);
  return [
    apart,
    scarcest && fewest(scarcest) < LEAST_ESS
      ? finding(
          "unsure",
          "low-ess",
          `The draws of ${scarcest.name} are worth only ${whole(fewest(scarcest))} independent ones, and ${LEAST_ESS} are needed. Run for longer, or add walkers.`,
        )
      : undefined,
    furthest && errors(furthest) > STANDARD_ERRORS
      ? finding(
          "bad",
          "inexact",
          `The mean of ${furthest.name} is ${rough(errors(furthest))} standard errors from the exact answer, though the run looks settled. ` +
            (run.biased
              ? "That is the sampler's bias."
              : "It has missed part of the target: start wider, or take another sampler."),
        )
      : undefined,
  ];
}

function walkersAstray({ draws }: Case): Finding | undefined {
  const chains = whole(draws.ensembles * draws.walkers);
  const strays = countStrays(draws);
  if (strays > 0) {
    return finding(
      "bad",
      "stray-walkers",
      `${whole(strays)} of ${chains} stored walkers were stray after warm-up, at densities far below the rest. Start narrower, or lengthen the warm-up.`,
    );
  }
  const frozen = draws.values.length >= 100 ? countFrozen(draws) : 0;
  return frozen > 0
    ? finding(
        "unsure",
        "frozen-walkers",
        `${whole(frozen)} of ${chains} stored walkers never moved. Take a smaller step, or run for longer.`,
      )
    : undefined;
}

export function examine(run: Case): Finding[] {
  const { draws, proposals = 0, divergent = 0, nonFinite = 0, collapsed = 0, biased } = run;
  const enough = draws.values.length >= LEAST_STEPS;
  const still =
    proposals > 0 && run.accepted !== undefined
      ? run.accepted === 0
      : enough && run.parameters.every((p) => Number.isNaN(p.tau));
  const findings: (Finding | undefined)[] = [];
  if (collapsed > 0) {
    findings.push(
      finding(
        severityOf(collapsed, proposals),
        "collapsed",
        `${whole(collapsed)} of ${whole(proposals)} proposals were rejected because a matrix had no Cholesky factor, as when ` +
          "the ensemble collapses onto fewer dimensions. Add walkers, or raise the inflation where the sampler has one.",
      ),
    );
  }
  if (still) {
    findings.push(
      finding(
        "bad",
        "not-moving",
        "The walkers are not moving: no proposal was accepted. Take a smaller step, or leave it to be tuned in warm-up.",
      ),
    );
  } else if (!enough) {
    findings.push(
      finding(
        "unsure",
        "too-short",
        `Too short to judge, so its estimates are unreliable. It needs at least ${whole(TIMES_TAU * draws.thin - run.iterations)} more steps.`,
      ),
    );
  } else {
    findings.push(walkersAstray(run), ...convergence(run));
  }
  if (divergent > 0) {
    const severity = severityOf(divergent, proposals);
    const meaning =
      severity === "ok"
        ? "That is few, though the very sharpest parts of the target may be missed."
        : "The sharpest parts of the target may be missed. Take a smaller step.";
    findings.push(
      finding(
        severity,
        "divergences",
        `${whole(divergent)} of ${whole(proposals)} trajectories diverged. ${meaning}`,
      ),
    );
  }
  if (biased) {
    findings.push(
      finding(
        "unsure",
        "biased",
        `${biased} is biased by design, and no length of run removes that. Take an exact sampler, or a smaller step where that is the cause.`,
      ),
    );
  }
  if (draws.interacting ? draws.ensembles === 1 : draws.ensembles * draws.walkers === 1) {
    const [unit, key] = draws.interacting ? ["ensemble", "ensembles=4"] : ["chain", "four chains"];
    findings.push(
      finding(
        "unsure",
        `one-${unit}`,
        `One ${unit} alone cannot show that it has converged. Compare independent ones: run ${key}.`,
      ),
    );
  }
  if (nonFinite > 0) {
    findings.push(
      finding(
        "ok",
        "non-finite",
        `${whole(nonFinite)} of ${whole(proposals)} proposals were rejected because their density was not finite, or their solve failed. If the target is defined everywhere, take a smaller step.`,
      ),
    );
  }
  return findings.filter((each) => each !== undefined);
}

const ORDER: Verdict[] = ["bad", "unsure", "ok"];

export const gravestFirst = (findings: Finding[]) =>
  findings.toSorted((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));
