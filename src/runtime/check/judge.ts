/** This module turns a check's trials into verdicts, in plain words. */
import { greatest } from "d3-array";
import type { Lane } from "../../config/preset.ts";
import { logMeanExp, type Distribution } from "../../diagnostics/invariance.ts";
import { digits, percent, whole } from "../../numerics/format.ts";
import { MAX_CASES, type Case } from "./cases.ts";
import { movementOf, type Trial } from "./trial.ts";

/** `undefined` is said of a sampler whose proposals are NaN, and `inconclusive` of one that could not be put to the test. */
export type CheckVerdict = "exact" | "biased" | "undefined" | "inconclusive";

export interface TargetCheck {
  name: string;
  dim: number;
  /** It is the link's own target. */
  linked: boolean;
  verdict: CheckVerdict;
  message: string;
  /** These are null where the sampler could not run. */
  walkers: number | null;
  steps: number | null;
  acceptance: number | null;
  /** For an exact sampler, the chance that this passes t is at most exp(−t). */
  logEValue: number | null;
  /** This is the quantity that shows the bias most plainly, or else the first coordinate. */
  shown: { name: string; interval: [number, number]; exact: Distribution; moved: Distribution } | null;
}

/** An exact sampler is called biased, on any of the targets, with at most this chance. */
export const FALSE_ALARMS = 1 / 500;
const THRESHOLD = Math.log(MAX_CASES / FALSE_ALARMS);
/** With less movement than this, even a gross fault may not show. */
const MIN_MOVEMENT = 0.005;
/** A normal density is finite everywhere, but a wild proposal can overflow the others. */
const NON_FINITE = { normal: 0.01, other: 0.5 };
/** A coordinate's mean or spread is easiest to understand, so it is shown if it has this share of the strongest test's log e-value. */
const PLAIN_ENOUGH = 0.2;
const RUNAWAY = 5;

type Compared = Trial["comparisons"][number];

const share = (x: number) => `${(100 * x).toFixed(1)}%`;

function plainestTest({ comparisons }: Trial): { compared: Compared; degree: number } {
  const tests = comparisons.flatMap((compared) =>
    compared.logEValues.map((strength, k) => ({ compared, degree: k + 1, strength })),
  );
  const strongest = greatest(tests, ({ strength }) => strength)!;
  const plain = greatest(
    tests.filter(({ compared, degree }) => compared.kind === "coordinate" && degree <= 2),
    ({ strength }) => strength,
  )!;
  return plain.strength > Math.max(THRESHOLD, PLAIN_ENOUGH * strongest.strength) ? plain : strongest;
}

/** Gives the change in the share of walkers that lie in these tenths of the target. */
const gainOf = ({ exact, moved }: Compared, tenths: number[]) =>
  tenths.reduce((gain, k) => gain + moved.tenths[k] - exact.tenths[k], 0);

function biasOf(compared: Compared, degree: number): string {
  const { kind, name, exact, moved } = compared;
  const shift = (moved.mean - exact.mean) / exact.sd;
  const widening = moved.sd / exact.sd - 1;
  if (kind === "coordinate" && widening > RUNAWAY)
    return `The walkers run away: the standard deviation of ${name} grows more than ${RUNAWAY}-fold.`;
  if (kind === "distance") {
    const change = moved.mean / exact.mean - 1;
    return `The walkers ${change < 0 ? "huddle together" : "push each other away"}: their distances are ${share(Math.abs(change))} too ${change < 0 ? "short" : "long"}.`;
  }
  if (kind === "log density" && degree === 1) {
    const outer = 0.5 + gainOf(compared, [0, 1, 2, 3, 4]);
    return outer > 0.5
      ? `The walkers stray from the peak: ${share(outer)} lie in the outer half of the target.`
      : `The walkers crowd round the peak: ${share(1 - outer)} lie in the inner half of the target.`;
  }
  if (kind === "coordinate" && degree === 1 && shift * gainOf(compared, [5, 6, 7, 8, 9]) > 0)
    return `The walkers drift: the mean of ${name} is ${digits(2)(Math.abs(shift))} standard deviations too ${shift > 0 ? "high" : "low"}.`;
  if (kind === "coordinate" && degree === 2 && widening * gainOf(compared, [0, 1, 8, 9]) > 0)
    return `The cloud is too ${widening > 0 ? "wide" : "narrow"}: the standard deviation of ${name} is ${share(Math.abs(widening))} too ${widening > 0 ? "large" : "small"}.`;
  const worst = greatest(exact.tenths.keys(), (k) => Math.abs(gainOf(compared, [k])))!;
  return `The cloud has the wrong shape: ${share(0.1 + gainOf(compared, [worst]))} of the walkers have ${kind === "coordinate" ? name : `a ${name}`} between its percentiles ${10 * worst} and ${10 * worst + 10}, where 10% should.`;
}

/** Names a coordinate that no walker changed, though others were changed. */
export function frozenIn({ comparisons }: Trial): string | undefined {
  const coordinates = comparisons.filter(({ kind }) => kind === "coordinate");
  if (coordinates.every(({ movement }) => movement < MIN_MOVEMENT)) return undefined;
  return coordinates.find(({ movement }) => movement === 0)?.name;
}

function verdictOn(trial: Trial, logEValue: number, isNormal: boolean): [CheckVerdict, string] {
  if (trial.nonFinite > NON_FINITE[isNormal ? "normal" : "other"])
    return ["undefined", `${percent(trial.nonFinite)} of its proposals fail, or are not finite.`];
  if (logEValue > THRESHOLD) {
    const { compared, degree } = plainestTest(trial);
    return ["biased", biasOf(compared, degree)];
  }
  const frozen = frozenIn(trial);
  if (frozen) return ["inconclusive", `It never changes ${frozen}.`];
  if (trial.acceptance === 0) return ["inconclusive", "No proposal is accepted."];
  if (movementOf(trial) === 0) return ["inconclusive", "The walkers end where they began."];
  if (movementOf(trial) < MIN_MOVEMENT) return ["inconclusive", "The walkers move too little to tell."];
  return ["exact", "No bias shows."];
}

/** `outcome` is a trial, or the reason why there was none. */
export function judgeCase(
  { name, linked = false, preset: { target } }: Case,
  outcome: Trial | string,
): TargetCheck {
  const subject = { name, dim: target.coordinates.length, linked };
  if (typeof outcome === "string") {
    const nothing = { walkers: null, steps: null, acceptance: null, logEValue: null, shown: null };
    return { ...subject, verdict: "inconclusive", message: `Not tried. ${outcome}`, ...nothing };
  }
  const { walkers, steps, acceptance, comparisons } = outcome;
  const logEValue = logMeanExp(comparisons.flatMap(({ logEValues }) => logEValues));
  const [verdict, message] = verdictOn(outcome, logEValue, target.entry.id === "gaussian");
  const {
    name: quantity,
    interval,
    exact,
    moved,
  } = verdict === "biased" ? plainestTest(outcome).compared : comparisons[0];
  const shown = { name: quantity, interval, exact, moved };
  return { ...subject, verdict, message, walkers, steps, acceptance, logEValue, shown };
}

const located = ({ name, dim, message, shown }: TargetCheck) =>
  shown
    ? `In a test on ${name}, in ${dim} dimension${dim > 1 ? "s" : ""}, ${message[0].toLowerCase()}${message.slice(1)}`
    : message;

/** `frozen` is a target on which some coordinate never changed. `decisive` is the index of the target to show. */
export function judgeAll(
  { traits: { guarantees } }: Lane,
  targets: TargetCheck[],
  frozen?: TargetCheck,
): { verdict: CheckVerdict; message: string; decisive: number } {
  const having = (verdict: CheckVerdict) => targets.filter((each) => each.verdict === verdict);
  const tried = targets.filter(({ shown }) => shown);
  const because = (verdict: CheckVerdict, target: TargetCheck, advice: string) => ({
    verdict,
    message: `${located(target)} ${advice}`.trim(),
    decisive: targets.indexOf(target),
  });
  const ifOwn = (advice: string) => (guarantees.unproven ? advice : "");

  const [failing] = having("undefined");
  if (failing)
    return because(
      "undefined",
      failing,
      ifOwn(
        "Set all of y, and look for a log or a root of a negative number, a scale that is not positive, or an index out of range.",
      ),
    );
  // The simplest targets come first, and make the clearest pictures.
  const [biased] = having("biased");
  if (biased)
    return because(
      "biased",
      biased,
      guarantees.exact
        ? ifOwn(
            "No length of run mends this. log_ratio must be log q(x|y) − log q(y|x), for the proposal's density q.",
          )
        : "This sampler is biased by design.",
    );
  const decisive = Math.max(0, targets.indexOf(tried[0]));
  if (!guarantees.exact)
    return {
      verdict: "biased",
      message: "This sampler is biased by design, though too little to show here.",
      decisive,
    };
  if (frozen) return because("inconclusive", frozen, "So it cannot reach the whole target.");

  // A pass in one dimension says little of a move that is meant for more.
  const passed = having("exact");
  const telling = tried.some(({ dim }) => dim > 1) ? passed.filter(({ dim }) => dim > 1) : passed;
  if (telling.length === 0) {
    const target = tried.find(({ dim }) => dim > 1) ?? targets[decisive];
    return because(
      "inconclusive",
      target,
      tried.length > 0 ? "A move must go somewhere before its bias can show. Try a step nearer to 1." : "",
    );
  }
  const walkers = passed.reduce((count, each) => count + each.walkers!, 0);
  const where =
    passed.length === targets.length ? `all ${targets.length}` : `${passed.length} of ${targets.length}`;
  return {
    verdict: "exact",
    message: `${whole(walkers)} walkers began as exact draws, and still look exact after their moves, on ${where} targets. That does not show that it mixes well, and a very slight bias could hide.`,
    decisive: targets.indexOf(passed[0]),
  };
}
