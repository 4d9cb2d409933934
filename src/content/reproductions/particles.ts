import { groupsOf } from "../../diagnostics/draws.ts";
import { effectiveSize } from "../../diagnostics/ess.ts";
import { REFERENCES } from "../../entries/references.ts";
import { total } from "../../numerics/arrays.ts";
import { averaged, follow, once, ratioOf, timeOf, withinFactor } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

const PARTICLES = 100;
/** This is the median of χ² with four degrees of freedom. */
const MEDIAN = 3.356694;
const inside = (x: ArrayLike<number>) => Number(total(4, (i) => x[i] ** 2 * 10 ** i) <= MEDIAN);

const ALDI = "sampler=aldi&sampler.gamma=0.001&sampler.step=0.055&sampler.accept=";
/** `cost` is from the first row of Table 1. */
const RUNS = {
  pmala: { link: "sampler=mala&sampler.step=0.0023&steps=20000", cost: 8996 },
  "ensemble-wise": { link: `${ALDI}ew&steps=6000`, cost: 1366 },
  "blocks of 50": { link: `${ALDI}bw&sampler.blocks=2&steps=6000`, cost: 840.6 },
  "blocks of 25": { link: `${ALDI}bw&sampler.blocks=4&steps=6000`, cost: 708.1 },
  "particle-wise": { link: `${ALDI}pw&steps=3000`, cost: 593.2 },
};
type Scheme = keyof typeof RUNS;

/** Measures the autocorrelation time, in iterations, of the share of an ensemble that is within the median. */
export async function shareTime(scheme: Scheme) {
  const [chains] = await follow(
    `target=gauss-4d&${RUNS[scheme].link}&walkers=${PARTICLES}&init=exact&warmup=0`,
    [inside],
  );
  // Independent chains have the time of their mean, and give it more precisely.
  const series = scheme === "pmala" ? chains : groupsOf(chains, PARTICLES).map(averaged);
  // Sokal's window would close before the slow coordinate's faint, long tail.
  return timeOf(series, 1, (series.length * series[0].length) / effectiveSize(series));
}

const baseline = once(() => shareTime("pmala"));

export const particles: Reproduction = {
  name: "particles",
  title: "Metropolis-adjusted ALDI against parallel MALA",
  reference: REFERENCES.sprungk2023,
  quantity: "parallel MALA's autocorrelation time over ALDI's",
  axis: "linear",
  method:
    "The four-dimensional Gaussian with 100 particles, γ = 0.001, and the step at which ensemble-wise acceptance is a half. The scale of " +
    "the paper's Table 1 is unclear, so ratios are compared, and one counts as reproduced within a factor of 2. Four ensembles start from exact draws.",
  experiments: (Object.keys(RUNS) as Scheme[]).slice(1).map((scheme) => async () => {
    const gain = ratioOf(await baseline(), await shareTime(scheme));
    const paper = Number((RUNS.pmala.cost / RUNS[scheme].cost).toFixed(1));
    return { series: "aldi", setting: scheme, paper, ...gain, reproduced: withinFactor(gain, paper, 2) };
  }),
};
