import { median } from "d3-array";
import { groupsOf, pool } from "../../diagnostics/draws.ts";
import { REFERENCES } from "../../entries/references.ts";
import { mean, quantileSorted, total } from "../../numerics/arrays.ts";
import { follow, meanOf, once, type Estimate } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

const RUNS = 24;
/** Each figure's tolerance is half a unit of the paper's last digit. */
const FIGURES = { "mean of u₁": 5e-4, "mean of u₂": 5e-4, "C₁₁": 5e-5, "C₁₂": 5e-5, "C₂₂": 5e-5 };

/** Gives the figures, for each independent run. */
async function figuresOf(link: string, walkers: number): Promise<number[][]> {
  const coordinates = await follow(`target=elliptic-2param&${link}&walkers=${walkers}&ensembles=${RUNS}`, [
    (u) => u[0],
    (u) => u[1],
  ]);
  const [first, second] = coordinates.map((chains) => groupsOf(chains, walkers).map(pool));
  const runs = first.map((u1, run) => {
    const u = [u1, second[run]];
    const m = u.map(mean);
    const covariance = (i: number, j: number) =>
      total(u1.length, (t) => (u[i][t] - m[i]) * (u[j][t] - m[j])) / u1.length;
    return [...m, covariance(0, 0), covariance(0, 1), covariance(1, 1)];
  });
  return runs[0].map((_, k) => runs.map((run) => run[k]));
}

/** With the spread between runs, taken from the quartiles, since a late arrival makes an outlier of a run. */
function typicalOf(values: number[]): Estimate & { spread: number } {
  const sorted = values.toSorted((a, b) => a - b);
  const spread = (quantileSorted(sorted, 0.75) - quantileSorted(sorted, 0.25)) / 1.349;
  return { ours: median(values)!, error: (1.253 * spread) / Math.sqrt(values.length), spread };
}

const posterior = once(() => figuresOf("sampler=auto&steps=1000", 32));
const multiscale = once(() =>
  figuresOf(
    "sampler=multiscale&sampler.precondition=none&sampler.step=0.001&start.u1=1&start.u2=103&spread=0&warmup=1000&steps=19000",
    1,
  ),
);

export const elliptic: Reproduction = {
  name: "elliptic",
  title: "The two-parameter elliptic posterior",
  reference: REFERENCES.pavliotis2022,
  quantity: "figure, over the paper's",
  axis: "relative",
  method:
    `The paper's quadrature is set beside ${RUNS} ensembles of auto, and counts as reproduced within four standard errors. Its one run of ` +
    `multiscale dynamics is set beside the median of ${RUNS} with its settings, and counts within three times the spread between runs.`,
  experiments: [
    ...[-2.714, 104.346, 0.0129, 0.0288, 0.0808].map((paper, k) => async () => {
      const [setting, rounding] = Object.entries(FIGURES)[k];
      const { ours, error } = meanOf((await posterior())[k]);
      return {
        series: "auto",
        setting,
        paper,
        ours,
        error,
        reproduced: Math.abs(ours - paper) <= 4 * error + rounding,
      };
    }),
    ...[-2.686, 104.411, 0.0147, 0.0308, 0.0866].map((paper, k) => async () => {
      const { ours, error, spread } = typicalOf((await multiscale())[k]);
      return {
        series: "multiscale",
        setting: Object.keys(FIGURES)[k],
        paper,
        ours,
        error,
        reproduced: Math.abs(ours - paper) <= 3 * spread,
      };
    }),
  ],
};
