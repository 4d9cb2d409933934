/** The ESS of a run that is not ok means nothing, so benchmarks take their figures and ratios through this module. */
import { median } from "d3-array";

export const rounded = (figure) => Number(figure.toPrecision(2));

/** Gives the median `figure` of the runs that are `ok`, unless they are half or fewer. */
export function trusted(runs) {
  const sound = runs.filter(({ ok }) => ok);
  return 2 * sound.length > runs.length ? median(sound, ({ figure }) => figure) : undefined;
}

/** Divides the figure of `runs` by the best of the `rivals`, each a list of runs. Without one to trust, there is no ratio. */
export function ratioOf(runs, ...rivals) {
  const own = trusted(runs);
  const others = rivals.flatMap((rival) => trusted(rival) ?? []);
  return own === undefined || others.length === 0 ? undefined : rounded(own / Math.max(...others));
}
