/** What the host keeps of the gauges that a sequential sampler publishes. */
import { pooledEvidence, type Assimilation } from "../diagnostics/sequential.ts";
import type { Values } from "../engines/engine.ts";
import { mean } from "../numerics/arrays.ts";

/** One ensemble's gauges, by name. */
export type Reading = Record<string, Values>;

/** A filter without end keeps this many of its latest observations. */
const LONGEST = 2000;

export class Journal {
  readings: Reading[] = [];
  /** A filter's, as they stand. */
  particles?: Values;
  record: Assimilation[] = [];
  private logs: number[] = [];

  /** Each ensemble's value of a gauge. */
  values(name: string): number[] {
    return this.readings.map((reading) => reading[name][0]);
  }

  /** Of tempering towards one posterior. */
  noteTempering(readings: Reading[]): void {
    this.readings = readings;
    this.logs = this.values("power").every((power) => power === 1) ? this.values("logEvidence") : [];
  }

  noteObservation(time: number, readings: Reading[], particles: Values): void {
    [this.readings, this.particles] = [readings, particles];
    const [ess, stages, error] = ["ess", "stages", "error"].map((name) => mean(this.values(name)));
    const weighed = stages > 0;
    this.record = [
      ...this.record.slice(1 - LONGEST),
      { time, ess: weighed ? ess : null, stages: weighed ? stages : null, error },
    ];
    if (weighed) this.logs = this.values("logEvidence").map((share, e) => share + (this.logs[e] ?? 0));
  }

  get evidence(): { logEvidence: number | null; logEvidenceError: number | null } {
    return this.logs.length > 0 ? pooledEvidence(this.logs) : { logEvidence: null, logEvidenceError: null };
  }
}
