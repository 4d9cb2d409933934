/** A scene is the backdrop of the walker cloud: two coordinates' ranges, contours and marginals. */
import { chainsOf, pool, walkersWithin, type Draws } from "../../diagnostics/draws.ts";
import { hostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import type { Run } from "../../runtime/run.ts";
import type { Target } from "../../targets/target.ts";
import {
  centreOf,
  exactLevels,
  sampledLevels,
  spanOf,
  widened,
  type Interval,
  type Level,
} from "./density.ts";

export interface Axis {
  name: string;
  interval: Interval;
  /** This is the exact density at the centres of equal cells across the interval. */
  marginal?: Float64Array;
}

export interface Scene {
  /** With one coordinate on both, the walkers are spread upwards by their number. */
  axes: [Axis, Axis];
  levels: Level[];
  /** This says what the contours are computed from. */
  source: "exact density" | "exact draws" | "draws so far";
}

const CURVE_POINTS = 240;
export const STRIP: Axis = { name: "", interval: [0, 1] };

export function exactDraws({ exact, names }: Target, most: number): ArrayLike<number>[] {
  const random = hostRandom(0);
  return Array.from(
    { length: Math.max(Math.min(200, most), Math.min(most, Math.floor(4e5 / names.length))) },
    () => exact!.draw(random),
  );
}

export const marginalOn = (density: ((x: number) => number) | undefined, interval: Interval) =>
  density && tabulate(CURVE_POINTS, (k) => density(centreOf(interval, CURVE_POINTS, k)));

export function exactScene(target: Target, [i, j]: number[], side = 320): Scene {
  const { exact, names } = target;
  const pair = i === j ? exact!.marginal(i) : exact!.pair?.(i, j);
  const draws = exactDraws(target, pair ? 6000 : 25_000);
  const columns = [i, j].map((c) => tabulate(draws.length, (k) => draws[k][c]));
  const [x, y] = [i, j].map((c, k): Axis => {
    const interval = spanOf(columns[k]);
    return { name: names[c], interval, marginal: marginalOn(exact!.marginal(c), interval) };
  });
  const axes: Scene["axes"] = [x, i === j ? STRIP : y];
  // The grid reaches past the axes, which the page may widen to keep a circle round.
  const box = axes.map(({ interval }) => widened(interval, 0.3));
  return pair
    ? { axes, levels: exactLevels(pair, box, side), source: "exact density" }
    : { axes, levels: sampledLevels(columns[0], columns[1], box), source: "exact draws" };
}

/** Gives the draws after warm-up; until there are some, the latest of warm-up. */
export function recentDraws(run: Run): Draws {
  if (run.record.sampling.moments.steps > 0) return run.draws();
  const draws = run.draws(run.record.warmup);
  return {
    ...draws,
    values: draws.values.slice(
      -Math.ceil(Math.min(draws.values.length / 4, 4096 / (draws.ensembles * draws.walkers))),
    ),
  };
}

/** Gives about `budget` values of one coordinate. */
export const valuesOf = (draws: Draws, j: number, budget = 2 ** 17) =>
  pool(chainsOf(draws, j, walkersWithin(draws, budget)));

/** Keeps an axis still for as long as it roughly fits. */
function steadied(wanted: Interval, shown?: Interval): Interval {
  if (!shown) return wanted;
  const slack = 0.15 * (shown[1] - shown[0]);
  return wanted.every((end, k) => Math.abs(end - shown[k]) < slack) ? shown : wanted;
}

/** Lets an axis only grow, so that a cloud that travels is seen to. */
const grown = (wanted: Interval, shown = wanted): Interval => [
  Math.min(wanted[0], shown[0]),
  Math.max(wanted[1], shown[1]),
];

/** This serves a target with no closed form. `columns` holds the two coordinates' values. */
export function sampledScene(
  names: string[],
  columns: Float64Array[],
  previous?: Scene,
  travelling = false,
): Scene {
  const [x, y] = columns.map((values, k): Axis => ({
    name: names[k],
    interval: (travelling ? grown : steadied)(widened(spanOf(values), 0.05), previous?.axes[k].interval),
  }));
  if (names[0] === names[1]) return { axes: [x, STRIP], levels: [], source: "draws so far" };
  const box = [x, y].map(({ interval }) => widened(interval, 0.3));
  return {
    axes: [x, y],
    // Contours are held in float32, which the draws of an improper density outgrow.
    levels:
      columns[0].length < 200 || !Float32Array.from(box.flat()).every(Number.isFinite)
        ? []
        : sampledLevels(columns[0], columns[1], box),
    source: "draws so far",
  };
}
