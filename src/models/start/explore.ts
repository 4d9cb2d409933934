/** Runs several independent searches for modes, for as long as they keep finding more. */
import { range, sum } from "d3-array";
import { hostRandom } from "../../kernel/index.ts";
import { reportSetUp } from "../../numerics/progress.ts";
import { Catalogue, NEGLIGIBLE, type FittedPeak } from "./catalogue.ts";
import { isInside, type HostDensity } from "./host-density.ts";
import { Search } from "./search.ts";
import { enterSupport } from "./support.ts";

/** Ensemble e starts from what search e modulo this has found. A fixed number keeps each ensemble's draws whatever the others' count. */
export const SEARCHES = 4;
/** These are the half-widths of the boxes in which the searches begin. */
const WIDTHS = [2, 10, 2, 100];
/** Effort is counted in operations and not in seconds, so that runs repeat. This many take about a quarter of a second. */
const EFFORT = 2.5e8;
/** An evaluation costs this many operations beyond the density's own, and this many more for each coordinate. */
const OVERHEAD = { each: 2000, coordinate: 200 };
/** A costly density is evaluated this often all the same, which is a small share of a default run, unless that takes more than this. */
const MIN_EVALUATIONS = 4000;
const MAX_EFFORT = 20 * EFFORT;
/** The effort is doubled so often where several peaks hold mass, where more keep turning up, and at the most. */
const DOUBLINGS = { several: 2, rugged: 4, max: 6 };
/** The searches go on while more of the mass than this is new, or known to only one of them. */
const SETTLED = 3e-4;

/** This is several times as many peaks as a mixture can hold, so there is no use in finding more. */
const MAX_FITTED = 1000;

export interface Exploration {
  catalogue: Catalogue;
  /** Only one search found this share of the mass. By Good (1953), that also estimates the share that none found. */
  unconfirmed: number;
  /** The first round of the searches took this many evaluations. */
  budget: number;
}

/** Estimates the share of the mass that some of the peaks hold. */
export function shareOf(peaks: FittedPeak[], among: (peak: FittedPeak, rank: number) => boolean): number {
  const massOf = ({ fit }: FittedPeak) => Math.exp(fit.elbo - peaks[0].fit.elbo);
  return sum(peaks.filter(among), massOf) / sum(peaks, massOf);
}

/** Where no point of the support is found, the result is the one that came nearest. */
export function explore(given: HostDensity, seed: number): Exploration | { outside: Float64Array } {
  const affordable =
    given.budget ?? EFFORT / (given.work + OVERHEAD.each + OVERHEAD.coordinate * given.names.length);
  const budget =
    given.budget ?? Math.max(affordable, Math.min(MIN_EVALUATIONS, (affordable * MAX_EFFORT) / EFFORT));
  const limit = given.budget
    ? budget * 2 ** DOUBLINGS.rugged
    : Math.max(affordable * 2 ** DOUBLINGS.max, budget * 2 ** DOUBLINGS.several);
  let spent = 0;
  let allowed = budget;
  const density = { ...given, at: (x: Float64Array) => (spent++, given.at(x)) };
  const catalogue = new Catalogue(density, () => spent < allowed);

  const full = () => catalogue.fitted.length > MAX_FITTED;

  let nearest: Float64Array | undefined;
  const searches = range(SEARCHES).map((index) => {
    reportSetUp("Finding a start", index / SEARCHES);
    const random = hostRandom(seed, index);
    const search = new Search(density, catalogue, random, index);
    const tries = catalogue.peaks.length > 0 ? 400 : 5000;
    const entry = enterSupport(
      density,
      random,
      WIDTHS[index],
      Math.max(100, Math.min(tries, affordable / SEARCHES)),
    );
    if (isInside(entry))
      search.begin(entry, Math.max(300, Math.min(1000, Math.floor(affordable / SEARCHES))));
    else nearest ??= entry.x;
    return search;
  });
  if (catalogue.peaks.length === 0) return { outside: nearest! };

  for (let doublings = 0; ; doublings++) {
    const earlier = new Set(catalogue.peaks);
    while (spent < allowed && !full()) {
      reportSetUp("Searching for modes", spent / allowed);
      for (const search of searches) search.step();
    }
    const { notable, peaks, best } = catalogue;
    const unconfirmed = shareOf(notable, ({ foundBy }) => foundBy.size < 2);
    const fresh = peaks.filter((peak) => !earlier.has(peak));
    const unanimous = shareOf(notable, ({ foundBy }) => foundBy.size < SEARCHES) < SETTLED;
    // Where new peaks as high as the best keep turning up, a far higher one may be among those still unseen.
    const rugged = fresh.filter(({ top }) => Math.abs(top.value - best.top.value) < NEGLIGIBLE).length > 2;
    const goesOn =
      unconfirmed > SETTLED ||
      (notable.length > 1 &&
        (doublings < DOUBLINGS.several || shareOf(notable, (peak) => !earlier.has(peak)) > SETTLED)) ||
      (doublings < DOUBLINGS.rugged && (rugged || !unanimous));
    if (!goesOn || full() || 2 * allowed > limit) return { catalogue, unconfirmed, budget };
    allowed *= 2;
  }
}
