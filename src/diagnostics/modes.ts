/** The weight of each mode, from the time that walkers spent in it, and whether those weights can be trusted. */
import { greatest, range } from "d3-array";
import { finding, type Finding, type Fix } from "../entries/findings.ts";
import { mean, total, variance } from "../numerics/arrays.ts";
import { digits, percent } from "../numerics/format.ts";

export interface ModeSummary {
  /** This is its share of the draws after warm-up. */
  weight: number;
  /** This is the standard error of the weight. It is null where walkers did not cross between the modes. */
  weightError: number | null;
  /** This is its highest point, with a value for each of the summary's `parameters` but the generated quantities. */
  centre: number[];
}

export interface ModeInput {
  /** A search before the run gave these, with a rough weight for each. */
  found: { weight: number; centre: number[] }[];
  /** Each ensemble counts the iterations that each of its walkers spent in each mode. */
  occupancy: ArrayLike<number>[];
  /** The sampler jumps between the modes already. */
  jumps: boolean;
  /** About this share of the mass may lie in modes that the search missed or left out. */
  unseen: number;
}

/** A walker's time in a mode must be worth this many independent visits, or the weights may only reflect the start. */
const VISITS = { bad: 2, unsure: 10 };
/** A lighter mode than this matters only if it moves a mean. */
const NOTABLE = 0.005;
/** A standard deviation whose error is above this share of it is not trusted. */
const MAX_SD_ERROR = 0.07;
/** Until this many iterations, walkers that have not crossed may yet do so. */
const FEW_ITERATIONS = 100;

interface Weighed extends ModeSummary {
  expected: number;
  /** A walker's time in this mode is worth so many independent visits. */
  visits: number;
}

function weigh({ found, occupancy }: ModeInput, interacting: boolean): Weighed[] {
  const count = found.length;
  const iterations = total(count, (m) => occupancy[0][m]);
  return found.map(({ weight: expected, centre }, m) => {
    const byEnsemble = occupancy.map((visits) =>
      range(visits.length / count).map((w) => visits[w * count + m] / iterations),
    );
    const shares = byEnsemble.flat();
    const weight = mean(shares);
    const independent = (weight * (1 - weight)) / iterations;
    const spread = Math.max(variance(shares) || 0, independent);
    // Walkers that interact may drift together, which only the spread of their ensembles shows.
    const together = interacting ? variance(byEnsemble.map(mean)) / byEnsemble.length || 0 : 0;
    return {
      weight,
      weightError: Math.sqrt(Math.max(spread / shares.length, together)),
      centre,
      expected,
      visits: spread > 0 ? (weight * (1 - weight)) / spread : Infinity,
    };
  });
}

interface Judged {
  iterations: number;
  interacting: boolean;
  /** `column` is a parameter's place in a mode's centre. */
  parameters: { name: string; column: number; mean: number; mcse: number; sd: number }[];
  /** This is a change to the link that lets walkers cross. */
  fix?: Fix;
}

export function judgeModes(input: ModeInput, run: Judged): { modes: ModeSummary[]; findings: Finding[] } {
  const { iterations, parameters, fix } = run;
  const modes = weigh(input, run.interacting);
  const matters = (weight: number, { centre }: Weighed) =>
    weight > NOTABLE ||
    parameters.some(
      ({ mean: average, mcse }, j) => weight * Math.abs(centre[parameters[j].column] - average) > 2 * mcse,
    );
  const placeOf = ({ centre }: Weighed) => {
    const j =
      greatest(
        range(parameters.length),
        (k) => Math.abs(centre[parameters[k].column] - parameters[k].mean) / parameters[k].sd,
      ) ?? 0;
    return `${parameters[j].name} = ${digits(4)(centre[parameters[j].column])}`;
  };
  const remedy = input.jumps
    ? "Run for longer, or use tempering (sampler.temperatures)."
    : "Take sampler=auto, which jumps between modes, or use tempering (sampler.temperatures).";
  const early = iterations < FEW_ITERATIONS;

  const missed = greatest(
    modes.filter((mode) => mode.weight === 0 && matters(mode.expected, mode)),
    ({ expected }) => expected,
  );
  const stuck = greatest(
    modes.filter((mode) => mode.visits < VISITS.unsure && matters(mode.weight, mode)),
    ({ visits }) => -visits,
  );
  const findings: Finding[] = [];
  if (missed)
    findings.push(
      finding(
        early || missed.expected < NOTABLE ? "unsure" : "bad",
        "missed-mode",
        `No walker visited the mode at ${placeOf(missed)}, which a search found to hold about ${missed.expected < 0.001 ? missed.expected.toExponential(0) : percent(missed.expected)} of the mass. ${remedy}`,
        fix,
      ),
    );
  else if (stuck)
    findings.push(
      finding(
        early || stuck.visits > VISITS.bad ? "unsure" : "bad",
        "mode-weights",
        `The density has ${modes.length} modes, and walkers seldom cross between them, so their weights cannot be trusted. ${remedy}`,
        fix,
      ),
    );
  // Beside one narrow peak, even a slight mass far away moves the mean by more than its error.
  const swayed = parameters.find(
    ({ mean: average, mcse }, j) =>
      input.unseen * mean(modes.map(({ centre }) => Math.abs(centre[parameters[j].column] - average))) > mcse,
  );
  if (swayed)
    findings.push(
      finding(
        "unsure",
        "unseen-modes",
        `About ${digits(2)(100 * input.unseen)}% of the mass may lie in small modes that were missed, which could move the mean of ${swayed.name} by more than its MCSE. Quote its quantiles, or narrow its bounds.`,
      ),
    );
  // A light mode far away may hold much of a variance, which then rests on a few visits.
  const sdErrorOf = (j: number) => {
    const { mean: average, sd } = parameters[j];
    const errors = modes.map(
      ({ weight, weightError, expected, centre }) =>
        (weight > 0 ? weightError! : expected) * ((centre[parameters[j].column] - average) / sd) ** 2,
    );
    return Math.hypot(...errors) / 2;
  };
  const roughest = greatest(range(parameters.length), sdErrorOf);
  if (findings.length === 0 && roughest !== undefined && sdErrorOf(roughest) > MAX_SD_ERROR)
    findings.push(
      finding(
        "unsure",
        "rare-modes",
        `The sd of ${parameters[roughest].name} rests on a few visits to light modes far away, so it is only rough. Run for longer, or quote its quantiles.`,
      ),
    );
  const crossed = !missed && !(stuck && stuck.visits <= VISITS.bad);
  return {
    modes: modes
      .map(({ weight, weightError, centre }) => ({
        weight,
        weightError: crossed ? weightError : null,
        centre,
      }))
      .sort((a, b) => b.weight - a.weight),
    findings,
  };
}
