/** A walker in flight is not at a sample, so a fast run's walkers rest for most of the time, and fly in turns. */
const FLIGHT_MS = 300;
const REST_MS = 1100;

/** Eases each walker from where it is drawn to where it was last reported. */
export class Interpolator {
  /** The positions are x, y pairs in the target's coordinates. */
  readonly positions: Float32Array;
  /** The lift is 0 at rest, and 1 in mid-flight. */
  readonly lift: Float32Array;
  private readonly from: Float32Array;
  private readonly to: Float32Array;
  private readonly departures: Float64Array;
  private latest: Float32Array;
  private reported = -Infinity;
  /** This is the recent time between reports. */
  private interval = 1000;

  constructor(cloud: Float32Array) {
    [this.positions, this.from, this.to, this.latest] = [cloud.slice(), cloud.slice(), cloud.slice(), cloud];
    this.lift = new Float32Array(cloud.length / 2);
    this.departures = new Float64Array(cloud.length / 2).fill(-Infinity);
  }

  report(cloud: Float32Array, now: number): void {
    if (cloud.every((value, k) => value === this.latest[k])) return;
    this.interval = 0.7 * this.interval + 0.3 * Math.min(1000, now - this.reported);
    [this.latest, this.reported] = [cloud, now];
  }

  /** Says whether any walker has yet to arrive. */
  advance(now: number): boolean {
    const { positions, from, to, latest, departures, lift } = this;
    // Once reports stop, as on pausing, everyone goes at once.
    const rest = now - this.reported > 150 ? 0 : REST_MS * Math.max(0, 1 - this.interval / 120);
    let busy = false;
    for (let k = 0, i = 0; k < lift.length; k++, i += 2) {
      const stale = to[i] !== latest[i] || to[i + 1] !== latest[i + 1];
      if (stale && now - departures[k] > FLIGHT_MS + rest * (0.4 + 1.2 * ((k * 0.754878) % 1))) {
        departures[k] = now;
        for (const j of [i, i + 1]) [from[j], to[j]] = [to[j], latest[j]];
      }
      const t = Math.min(1, (now - departures[k]) / FLIGHT_MS);
      const eased = t * t * (3 - 2 * t);
      positions[i] = from[i] + eased * (to[i] - from[i]);
      positions[i + 1] = from[i + 1] + eased * (to[i + 1] - from[i + 1]);
      lift[k] = 4 * eased * (1 - eased);
      busy ||= stale || t < 1;
    }
    return busy;
  }
}
