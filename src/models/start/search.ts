/**
 * One search for modes, by basin hopping (Wales and Doye 1997). It has its own random numbers, and sets out only from
 * peaks that it has reached itself, so searches that agree have each found the same for themselves.
 */
import { greatest, range } from "d3-array";
import type { HostRandom } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { chosen } from "../../kernel/lib/host-random.ts";
import type { Catalogue, FittedPeak } from "./catalogue.ts";
import { scalesAt, type Fit } from "./fit.ts";
import { distance, isInside, type HostDensity, type Point } from "./host-density.ts";
import { lbfgs } from "./lbfgs.ts";
import { Restarts } from "./restarts.ts";
import { enterSupport } from "./support.ts";

/** A scan evaluates this many points, and ascends from the best that lie beyond a valley. */
const SCANNED = 128;
/** A point within this many standard deviations of a peak would only lead back to it. */
const NEAR = 5;
/** These are the shares of a search's tries. A restart redraws every coordinate, and a hop only some. */
const MOVES = { mirror: 0.12, quote: 0.06, restart: 0.15, hop: 0.27, scan: 0.4 };
/** In so few dimensions a scan of them all at once has a fair chance of landing on a small island. */
const FEW_DIMENSIONS = 4;
const TOLERANCE = { first: 1e-7, later: 1e-3 };

export class Search {
  private readonly own = new Set<FittedPeak>();
  private readonly restarts: Restarts;

  constructor(
    private readonly density: HostDensity,
    private readonly catalogue: Catalogue,
    private readonly random: HostRandom,
    private readonly index: number,
  ) {
    this.restarts = new Restarts(density, random);
  }

  /** Ascends from a first point of the support, with no knowledge of the units. */
  begin(entry: Point, steps: number): void {
    const path = [entry];
    let scales = tabulate(entry.x.length, () => 1);
    let converged = false;
    // A coordinate in very large units does not move until its scale is known.
    for (let round = 0; round < 5; round++) {
      const from = path.at(-1)!;
      const leg = lbfgs(this.density, from, { steps, scales, tolerance: TOLERANCE.first });
      path.push(...leg.slice(1));
      converged = leg.length <= steps;
      const top = path.at(-1)!;
      const known = this.catalogue.peaks.some((peak) => Math.abs(peak.top.value - top.value) < 0.01);
      if (known || (round > 0 && (!converged || top.value < from.value + 0.01))) break;
      scales = scalesAt(this.density, top);
    }
    this.record(path, converged);
  }

  /** Makes one more try at a new peak. */
  step(): void {
    const { density, restarts, random } = this;
    const own = [...this.own];
    if (own.length === 0) return this.ascend(enterSupport(density, random, 10, 100), this.catalogue.best.fit);
    const among = Array.from({ length: random.uniform() < 0.5 ? 2 : own.length }, () => restarts.pick(own));
    const { fit } = greatest(among, (peak) => peak.fit.elbo)!;
    const { x } = fit.centre;
    const move = chosen(Object.entries(MOVES), ([, share]) => share, random)[0];
    if (move === "mirror") return this.ascend(density.at(restarts.mirrored(x)), fit);
    if (move === "quote") return this.scan(fit, () => restarts.quoted(x));
    const spread = restarts.spread(fit);
    const whole =
      move === "restart" || (move === "scan" && x.length <= FEW_DIMENSIONS && random.uniform() < 0.5);
    const subset = whole ? range(x.length) : restarts.subset();
    const redrawn = (p: () => number) => {
      const point = x.slice();
      for (const i of subset) point[i] = spread(i, p());
      return point;
    };
    if (move !== "scan") return this.ascend(density.at(redrawn(random.uniform)), fit);
    // Along one coordinate the points are stratified, so that they leave no wide gap.
    this.scan(fit, (k) =>
      redrawn(subset.length > 1 ? random.uniform : () => (k + random.uniform()) / SCANNED),
    );
  }

  /** Where the density still rises away from a peak, there is a valley on the way. */
  private scan(fit: Fit, pointAt: (k: number) => Float64Array): void {
    const { x: base } = fit.centre;
    const beyond = range(SCANNED)
      .map((k) => this.density.at(pointAt(k)))
      .filter(
        (point) =>
          isInside(point) &&
          (point.value > fit.centre.value - 10 ||
            total(base.length, (i) => point.gradient[i] * (point.x[i] - base[i])) >= 0),
      )
      .sort((a, b) => b.value - a.value);
    const own = [...this.own];
    const fresh = beyond.find(({ x }) => own.every((peak) => distance(x, peak.top.x, peak.scales) > NEAR));
    if (fresh) this.ascend(fresh, fit);
  }

  private ascend(from: Point, { scales }: Fit): void {
    if (!isInside(from)) return;
    const steps = Math.min(100 + 5 * scales.length, 500);
    const path = lbfgs(this.density, from, { steps, scales, tolerance: TOLERANCE.later });
    this.record(path, path.length <= steps);
  }

  private record(path: Point[], converged: boolean): void {
    const peak = this.catalogue.add(path, converged, this.index);
    if (peak?.fit) this.own.add(peak as FittedPeak);
  }
}
