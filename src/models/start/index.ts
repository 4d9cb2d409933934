/** This module finds a start, and the modes, of a density of which nothing is known. */
import { group, min, sort, sum } from "d3-array";
import { hostRandom, type HostRandom } from "../../kernel/index.ts";
import { total } from "../../numerics/arrays.ts";
import { isDense, type Component, type Mixture } from "../../numerics/mixture.ts";
import { chosen } from "../../kernel/lib/host-random.ts";
import { NEGLIGIBLE, type FittedPeak } from "./catalogue.ts";
import { explore, SEARCHES, shareOf } from "./explore.ts";
import { depthOf, drawFrom, MAX_DENSE_DIM, widened } from "./fit.ts";
import type { HostDensity, Point } from "./host-density.ts";
import { impropriety } from "./improper.ts";
import { componentOf, refined } from "./refine.ts";
import { isStepped, joinModes } from "./join.ts";
import { powerTail, type PowerTail } from "./power-tail.ts";

/** Every move weighs every component, so their number is bounded, and so is the size of their factors together. */
const COMPONENTS = { min: 8, max: 256, values: 2 ** 15 };
/** A component is dropped if it has less than this weight, and adds less than this share to any variance. */
const SLIGHT = { weight: 1e-4, variance: 1e-3 };
/** This many of the heaviest peaks are searched for a broad base. */
const WIDENED = 4;

export interface Start {
  centre: Float64Array;
  draw(random: HostRandom, ensemble?: number): Float64Array;
  /** Draws without evaluating the density, and so perhaps outside the support. */
  guess(random: HostRandom, ensemble?: number): Float64Array;
  /** This says in words where the density was found to have infinite mass. */
  improper?: string;
  tail?: PowerTail;
  discontinuous?: boolean;
  /** This is there if the mass lies in several places, or at several widths. */
  mixture?: Mixture;
  /** Only one of the searches found this share of the mass. */
  unconfirmed?: number;
  /** This share of the mass lies in modes beyond the `limit` that a mixture can hold. */
  omitted?: { share: number; limit: number };
}

function varianceOf(component: Component, i: number): number {
  const { centre, factor } = component;
  return isDense(component) ? total(i + 1, (j) => factor[i * centre.length + j] ** 2) : factor[i] ** 2;
}

/** Refines the peaks' fits together, and keeps the components that matter, from the heaviest on. */
function componentsOf(
  density: HostDensity,
  peaks: FittedPeak[],
  budget: number,
  random: HostRandom,
): Component[] {
  const first = peaks.map(({ fit, mode }) => componentOf(fit, Math.exp(fit.elbo - peaks[0].fit.elbo), mode));

  const components = sort(refined(density, first, budget, random), ({ weight }) => -weight);
  const [main] = components;
  return components.filter(
    (each) =>
      each.weight > SLIGHT.weight ||
      each.centre.some(
        (c, i) =>
          each.weight * ((c - main.centre[i]) ** 2 + varianceOf(each, i)) >
          SLIGHT.variance * varianceOf(main, i),
      ),
  );
}

const widenedPeaks = (density: HostDensity, notable: FittedPeak[]) =>
  notable.slice(0, WIDENED).flatMap((peak) => {
    const fit = peak.fit.normal ? widened(density, peak.fit) : undefined;
    return fit && fit.elbo > notable[0].fit.elbo - NEGLIGIBLE / 2 ? [{ ...peak, fit }] : [];
  });

/** Where no point of the support is found, the result is the one that came nearest. */
export function findStart(density: HostDensity, seed: number): Start | { outside: Float64Array } {
  const found = explore(density, seed);
  if ("outside" in found) return found;
  const { catalogue, unconfirmed, budget } = found;
  const { notable, best } = catalogue;
  const dim = density.names.length;
  const random = hostRandom(seed, SEARCHES);

  function typical({ fit }: FittedPeak, source: HostRandom): Point {
    for (let shrink = 1; shrink > 1e-12; shrink *= 0.7) {
      const point = density.at(drawFrom(fit, source.normal, shrink));
      if (point.value > fit.elbo - fit.logVolume + dim / 2 - depthOf(dim)) return point;
    }
    return fit.centre;
  }

  const probe = typical(best, random);
  const improper = impropriety(density, probe, best.fit);
  const fitting = Math.floor(COMPONENTS.values / (dim > MAX_DENSE_DIM ? dim : dim * dim));
  const limit = Math.max(COMPONENTS.min, Math.min(COMPONENTS.max, fitting));

  const discontinuous = !improper && isStepped(density, notable);
  joinModes(density, notable, discontinuous);
  const omitted = shareOf(notable, (_, rank) => rank >= limit);
  // An infinite mass has no shares.
  const peaks = improper ? [best] : [...notable.slice(0, limit), ...widenedPeaks(density, notable)];
  // A gradient tells nothing of the shape of a density with steps, so even one peak of it is fitted here.
  const components =
    peaks.length > 1 || discontinuous
      ? componentsOf(density, peaks, budget, random)
      : [componentOf(best.fit, 1, best.mode)];
  const modes = [...group(components, ({ mode }) => mode)].map(([mode, own]) => ({
    weight: sum(own, ({ weight }) => weight),
    peaks: peaks.filter((peak) => peak.mode === mode),
  }));
  const numbers = modes.map(({ peaks: [{ mode }] }) => mode);
  // A single mode is best left to a shape that is learnt in warm-up, unless it has parts of very different widths.
  const single =
    !discontinuous && modes.length === 1 && (components.length === 1 || modes[0].peaks.length === 1);

  function pick(source: HostRandom, ensemble?: number): FittedPeak {
    const isOwn = ({ foundBy }: FittedPeak) => ensemble === undefined || foundBy.has(ensemble % SEARCHES);
    const own = modes.filter((mode) => mode.peaks.some(isOwn));
    const mode = chosen(own.length > 0 ? own : modes, ({ weight }) => weight, source);
    return chosen(mode.peaks, ({ fit }) => Math.exp(fit.elbo - best.fit.elbo), source);
  }

  return {
    centre: modes[0].peaks[0].fit.centre.x,
    draw: (source, ensemble) => typical(pick(source, ensemble), source).x,
    guess: (source, ensemble) => drawFrom(pick(source, ensemble).fit, source.normal),
    improper,
    tail: improper ? undefined : powerTail(density, probe, best.fit),
    discontinuous,
    mixture: single
      ? undefined
      : {
          components: components.map((each) => ({ ...each, mode: numbers.indexOf(each.mode) })),
          peaks: modes.map((mode) => mode.peaks[0].fit.centre.x),
          lowest: min(
            modes.flatMap((mode) => mode.peaks),
            ({ fit }) => fit.elbo - fit.logVolume,
          )!,
          unseen: unconfirmed + omitted,
        },
    unconfirmed,
    omitted: { share: omitted, limit },
  };
}
