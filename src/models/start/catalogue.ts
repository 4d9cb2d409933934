/** The local maxima that the searches have found, and which search found which. */
import { greatest, least } from "d3-array";
import { bestAlong, isBetter, type Fit } from "./fit.ts";
import { distance, type HostDensity, type Point } from "./host-density.ts";
import { areJoined } from "./valley.ts";

/** A peak whose ELBO is this far below the best one's holds no mass, even if its fit is poor. */
export const NEGLIGIBLE = 20;
/** Until there are this many peaks, each is fitted however low it is. */
const ALWAYS_FITTED = 8;
/** A ridge or a funnel has no end of tops, so only this many of them are fitted. */
const MAX_REFITS = 8;
/** Peaks whose volumes differ by this log need a shape each, even within one mode. */
const OTHER_WIDTH = 2.5;

const MAX_PEAKS = 4096;

export interface Peak {
  top: Point;
  /** A peak that is too low to matter is not fitted. */
  fit?: Fit;
  /** Peaks of very different widths may share a mode, if there is no valley between them. */
  mode: number;
  /** Nearness to it is measured in these units. They are no wider than the best peak's, lest a broad peak swallow narrow ones. */
  scales: Float64Array;
  foundBy: Set<number>;
}

export type FittedPeak = Required<Peak>;

export class Catalogue {
  readonly peaks: Peak[] = [];
  readonly fitted: FittedPeak[] = [];
  private refits = 0;

  /** `affordable` says whether there is still time for work that is not essential. */
  constructor(
    private readonly density: HostDensity,
    private readonly affordable: () => boolean,
  ) {}

  get best(): FittedPeak {
    return greatest(this.fitted, ({ fit }) => fit.elbo)!;
  }

  /** Lists the peaks that may hold mass, from the heaviest on. */
  get notable(): FittedPeak[] {
    const floor = this.best.fit.elbo - NEGLIGIBLE;
    return this.fitted.filter(({ fit }) => fit.elbo > floor).sort((a, b) => b.fit.elbo - a.fit.elbo);
  }

  /** Takes in where an ascent ended, and gives the peak that it belongs to, if any. */
  add(path: Point[], converged: boolean, search: number): Peak | undefined {
    const peak =
      this.fitted.length === 0
        ? this.create(path.at(-1)!, bestAlong(this.density, path))
        : this.place(path, converged);
    peak?.foundBy.add(search);
    return peak;
  }

  private place(path: Point[], converged: boolean): Peak | undefined {
    const { density, peaks, best } = this;
    const top = path.at(-1)!;
    const gap = (peak: Peak) => distance(peak.top.x, top.x, peak.scales);
    const nearest = least(peaks, gap)!;
    if (gap(nearest) < 1 && top.value < nearest.top.value + 0.1) return nearest;

    const widest = greatest(this.fitted, ({ fit }) => fit.logVolume)!.fit.logVolume;
    const low = top.value + widest < best.fit.elbo - NEGLIGIBLE;
    if (low && this.fitted.length >= ALWAYS_FITTED)
      return converged && peaks.length < MAX_PEAKS ? this.create(top) : undefined;

    const neighbours = [...new Set([least(this.fitted, gap)!, best])];
    const joined = neighbours.find((peak) => areJoined(density, peak.top, top, peak.scales));
    if (joined) {
      const promising = top.value > joined.top.value + 0.1 || (converged && gap(joined) > 3);
      // A top well above a normal peak is worth far more than the usual effort.
      const urgent =
        converged && joined.fit.normal && this.refits < 10 * MAX_REFITS && top.value > joined.top.value + 1;
      if (!urgent && (!promising || this.refits >= MAX_REFITS || !this.affordable())) return joined;
      this.refits++;
      return this.merge(joined, top, bestAlong(density, path));
    }
    if (low && !converged) return undefined;
    const fit = bestAlong(density, path);
    // Two descents into a funnel end far apart, but their fits lie side by side.
    const beside = neighbours.find(
      (peak) =>
        (fit.centre !== top || peak.fit.centre !== peak.top) &&
        areJoined(density, peak.fit.centre, fit.centre, peak.scales),
    );
    return beside ? this.merge(beside, top, fit) : this.create(top, fit);
  }

  private merge(peak: FittedPeak, top: Point, fit: Fit): Peak {
    const otherWidth = Math.abs(fit.logVolume - peak.fit.logVolume) > OTHER_WIDTH;
    if (otherWidth && fit.normal && peak.fit.normal) return this.create(top, fit, peak.mode);
    if (isBetter(fit, peak.fit)) Object.assign(peak, { top, fit, scales: fit.scales });
    return peak;
  }

  private create(top: Point, fit?: Fit, mode = this.peaks.length): Peak {
    const known = this.fitted.length > 0 ? this.best.fit.scales : fit!.scales;
    const scales = fit ? fit.scales.map((scale, i) => Math.min(scale, known[i])) : known;
    const peak = { top, fit, mode, scales, foundBy: new Set<number>() };
    this.peaks.push(peak);
    if (fit) this.fitted.push(peak as FittedPeak);
    return peak;
  }
}
