/** This module decides which of the peaks that were found are one mode. */
import type { FittedPeak } from "./catalogue.ts";
import { isInside, type HostDensity, type Point } from "./host-density.ts";
import { areJoined } from "./valley.ts";

/** This many of the heaviest peaks are tried in pairs, and this many are tried for steps, along so many coordinates. */
const TRIED = { pairs: 12, steppedPairs: 48, steps: 4, coordinates: 32 };
/** An ascent ends anywhere on a stair, so there only a valley this deep parts two modes. */
const STEPPED_VALLEY = 5;
const LEAST_STEP = 0.05;

/** Says whether the log density jumps along a coordinate near a peak, as it does at a change point. */
function hasStep({ at }: HostDensity, { top, fit }: FittedPeak, i: number): boolean {
  const pointAt = (value: number) => at(top.x.with(i, value));
  /** Gives how much of the change between two points neither's slope accounts for. */
  function unexplained(a: Point, b: Point): number {
    if (!isInside(a) || !isInside(b)) return 0;
    const [first, second] = [a, b].map(({ gradient }) => gradient[i] * (b.x[i] - a.x[i]));
    const change = b.value - a.value;
    return Math.max(change - Math.max(first, second), Math.min(first, second) - change);
  }
  return [-2, 2].some((reach) => {
    let a = top;
    let b = pointAt(top.x[i] + reach * fit.scales[i]);
    // A smooth wiggle fades as the interval is halved, and a step does not.
    for (let k = 0; k < 20; k++) {
      const middle = pointAt((a.x[i] + b.x[i]) / 2);
      if (unexplained(a, middle) > unexplained(middle, b)) b = middle;
      else a = middle;
      if (!(unexplained(a, b) > LEAST_STEP)) return false;
    }
    return true;
  });
}

export const isStepped = (density: HostDensity, peaks: FittedPeak[]) =>
  peaks
    .slice(0, TRIED.steps)
    .some((peak) => density.names.slice(0, TRIED.coordinates).some((_, i) => hasStep(density, peak, i)));

/** Peaks far apart on one ridge may have been taken for two modes, since each was tried only against its neighbours. */
export function joinModes(density: HostDensity, peaks: FittedPeak[], stepped: boolean): void {
  peaks.slice(0, stepped ? TRIED.steppedPairs : TRIED.pairs).forEach((peak, k) => {
    const heavier = peaks.slice(0, k).find(({ mode, top, scales }) => {
      if (mode === peak.mode) return false;
      if (stepped) return areJoined(density, top, peak.top, scales, STEPPED_VALLEY);
      return Math.abs(top.value - peak.top.value) < 1 && areJoined(density, top, peak.top, scales);
    });
    if (heavier) peak.mode = heavier.mode;
  });
}
