/** What the host keeps of the gauges that a sampler publishes. */
import { range, sum } from "d3-array";
import { funnelOf, telescopeOf, type Funnel, type Telescope } from "../diagnostics/multilevel.ts";
import { pooledEvidence, type Assimilation } from "../diagnostics/sequential.ts";
import type { Values } from "../engines/engine.ts";
import { mean } from "../numerics/arrays.ts";
import { LIMB } from "../samplers/multilevel/funnel.ts";
import type { Hierarchy } from "../targets/levels.ts";

/** One ensemble's gauges, by name. */
export type Reading = Record<string, Values>;

/** A filter without end keeps this many of its latest observations. */
const LONGEST = 2000;
const MOST_MISFITS = 400;

export class Journal {
  readings: Reading[] = [];
  /** A filter's, as they stand. */
  particles?: Values;
  record: Assimilation[] = [];
  /** Some recent proposals' coarse misfits, by their fine ones. */
  misfits = new Map<number, number>();
  private logs: number[] = [];

  /** Each ensemble's value of a gauge. */
  values(name: string): number[] {
    return this.readings.map((reading) => reading[name][0]);
  }

  /** Of a sampler of one posterior. */
  note(readings: Reading[]): void {
    this.readings = readings;
    this.logs = readings.every(({ power }) => power?.[0] === 1) ? this.values("logEvidence") : [];
    for (const { pairs = [] } of readings)
      for (let k = 0; k < pairs.length; k += 2)
        if (pairs[k] > 0 && Number.isFinite(pairs[k + 1])) this.misfits.set(pairs[k + 1], pairs[k]);
    if (this.misfits.size > MOST_MISFITS) this.misfits = new Map([...this.misfits].slice(-MOST_MISFITS));
  }

  /** What the levels of a target's hierarchy have done. Each is null unless the sampler tells of it. */
  levels(hierarchy?: Hierarchy): { screening: Funnel | null; multilevel: Telescope | null } {
    const [{ readings }, names] = [this, hierarchy?.coarse.map(({ name }) => name) ?? []];
    const [first] = readings;
    return {
      screening: first?.counts ? this.funnel(names) : null,
      multilevel: first?.samples?.[0] > 0 ? telescopeOf([...names, "fine"], readings, hierarchy!.data) : null,
    };
  }

  private funnel(names: string[]): Funnel {
    const { readings } = this;
    const counts = range(0, readings[0].counts.length, 2).map((k) =>
      sum(readings, (own) => own.counts[k] + LIMB * own.counts[k + 1]),
    );
    return funnelOf([...names.slice(0, counts.length - 3), "fine"], counts);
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
