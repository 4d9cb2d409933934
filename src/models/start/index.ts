/**
 * A start for a density of which nothing is known. From several points in the support it climbs, and keeps the best
 * normal approximation along each path, as Pathfinder does (Zhang et al. 2022). The top need not be the best: that of a
 * funnel holds no mass.
 */
import { greatest } from "d3-array";
import { hostRandom, type HostRandom } from "../../kernel/index.ts";
import { total } from "../../numerics/arrays.ts";
import { reportSetUp } from "../../numerics/set-up.ts";
import { climb } from "./climb.ts";
import { depthOf, drawFrom, fitAt, type Fit } from "./fit.ts";
import { impropriety } from "./improper.ts";
import { isInside, moved, type Landscape, type Point } from "./landscape.ts";
import { enterSupport } from "./support.ts";

/** Half-widths of the boxes in which the paths begin. */
const WIDTHS = [2, 2, 10, 2, 30, 2, 10, 100, 2, 10, 30, 100];
/** Operations, after which no further path is begun. Counting these and not seconds keeps runs repeatable. */
const EFFORT = 1e8;
/** What an evaluation costs beyond the density's own operations. */
const OVERHEAD = 2000;
/** A mode with less than this log of the best one's mass gets no walkers. */
const NEGLIGIBLE = -7;

export interface Start {
  centre: Float64Array;
  draw(random: HostRandom): Float64Array;
  /** The same without evaluating the density, and so perhaps outside the support. */
  guess(random: HostRandom): Float64Array;
  /** Where the density was found to have infinite mass, in words. */
  improper?: string;
}

/** The top, and then points ever further back, for as long as each is a fair rival. */
function bestAlong(landscape: Landscape, path: Point[]): Fit {
  const top = path.at(-1)!;
  const dim = top.x.length;
  let best = fitAt(landscape, top);
  // Draws from a fit to a normal density lie half the dimension below its top.
  const random = hostRandom(1);
  const gaps = total(8, () => Math.abs(top.value - landscape.at(drawFrom(best, random)).value - dim / 2)) / 8;
  if (gaps < Math.sqrt(dim)) return best;
  for (let k = Math.floor((path.length - 1) / 2); ; k = Math.floor(k / 2)) {
    best = greatest([best, fitAt(landscape, path[k])], ({ elbo }) => elbo)!;
    if (k === 0) return best;
  }
}

/** Where no point of the support is found, the result is the one that came nearest. */
export function findStart(given: Landscape): Start | { outside: Float64Array } {
  const dim = given.names.length;
  let spent = 0;
  const cost = given.work + OVERHEAD + 10 * dim;
  const landscape = { ...given, at: (x: Float64Array) => ((spent += cost), given.at(x)) };
  const affordable = (least: number, most: number) =>
    Math.max(least, Math.min(most, Math.floor(EFFORT / cost)));
  const joined = (a: Point, b: Point) =>
    landscape.at(moved(a.x, 0.5, moved(b.x, -1, a.x))).value > Math.min(a.value, b.value) - 0.5;

  const random = hostRandom(0);
  const modes: { top: Point; fit: Fit }[] = [];
  for (const [k, width] of WIDTHS.entries()) {
    if (k > 1 && spent > EFFORT) break;
    reportSetUp("Finding a start", Math.max(k / WIDTHS.length, Math.min(0.9, spent / EFFORT)));
    const entry = enterSupport(
      landscape,
      random,
      width,
      k === 0 ? affordable(100, 10_000) : affordable(20, 400),
    );
    if (!isInside(entry) && k === 0) return { outside: entry.x };
    if (!isInside(entry)) continue;
    const path = climb(landscape, entry, affordable(300, 1000));
    const top = path.at(-1)!;
    const same = modes.find((mode) => joined(mode.top, top));
    if (same && top.value < same.top.value + 0.1) continue;
    const fit = bestAlong(landscape, path);
    if (!same) modes.push({ top, fit });
    else if (fit.elbo > same.fit.elbo) Object.assign(same, { top, fit });
  }

  const best = greatest(modes, ({ fit }) => fit.elbo)!.fit;
  const fits = modes.map(({ fit }) => fit).filter(({ elbo }) => elbo >= best.elbo + NEGLIGIBLE);
  const weights = fits.map(({ elbo }) => Math.exp(elbo - best.elbo));
  function pick(source: HostRandom): Fit {
    let rest = source.uniform() * total(weights.length, (k) => weights[k]);
    return fits.find((_, k) => (rest -= weights[k]) <= 0) ?? best;
  }
  function typical(source: HostRandom): Point {
    const fit = pick(source);
    for (let shrink = 1; shrink > 1e-12; shrink *= 0.7) {
      const point = given.at(drawFrom(fit, source, shrink));
      if (point.value > fit.centre.value - depthOf(dim)) return point;
    }
    return fit.centre;
  }
  return {
    centre: best.centre.x,
    draw: (source) => typical(source).x,
    guess: (source) => drawFrom(pick(source), source),
    improper: impropriety(given, typical(random), best),
  };
}
