/** Reduces each iteration on the device, and keeps the results there until a whole batch is read back. */
import type { Dispatch, Engine } from "../engines/engine.ts";
import {
  buffer,
  int,
  kernel,
  loop,
  real,
  variable,
  view,
  when,
  type Buffer,
  type Int,
  type IntLike,
  type Real,
  type Vector,
} from "../kernel/index.ts";
import { OUTCOME, STATUS, STATUS_WIDTH, Walker, type Population } from "../samplers/population.ts";
import type { Exchange } from "../samplers/tempering.ts";
import {
  COUNTED,
  TALLIED,
  chunkWidth,
  slotSize,
  snapshotSize,
  type Layout,
  type Reel,
  type Request,
} from "./reel.ts";
import type { Reported } from "./report.ts";
import type { Simulation } from "./simulation.ts";

const TALLY_WIDTH = TALLIED.length;
const TAPE_VALUES = 2 ** 20;
const MOST_SLOTS = 1024;

export class Tape {
  readonly layout: Layout;
  private readonly sums: Buffer;
  private readonly snapshots: Buffer;
  private dispatch!: Dispatch;
  private slots = 0;
  private snapshotValues = 0;

  /** `mostWalkers` bounds `Request.walkers`. */
  static async open(
    { engine, population, swaps }: Simulation,
    reported: Reported,
    mostWalkers: number,
  ): Promise<Tape> {
    const tape = new Tape(engine, population, reported, mostWalkers);
    tape.dispatch = await engine.compile(tape.kernel(swaps));
    return tape;
  }

  private constructor(
    private readonly engine: Engine,
    private readonly population: Population,
    private readonly reported: Reported,
    mostWalkers: number,
  ) {
    const { walkers } = population.shape;
    const layout = (this.layout = {
      ensembles: population.replicas,
      walkers,
      dim: reported.width,
      moves: population.moves?.count ?? 1,
      chunkSize: Math.max(128, Math.ceil(Math.sqrt(walkers))),
    });
    const room = (size: number) => size * Math.max(1, Math.min(MOST_SLOTS, Math.floor(TAPE_VALUES / size)));
    this.sums = buffer("tape", room(slotSize(layout)));
    this.snapshots = buffer("snapshots", room(snapshotSize(layout, mostWalkers)));
  }

  /** The first of `requests`, as many as there is room for. */
  fitting(requests: Iterable<Request>): Request[] {
    const [fit, most] = [[] as Request[], this.sums.length / slotSize(this.layout)];
    let values = 0;
    for (const request of requests) {
      values += snapshotSize(this.layout, request.walkers);
      if (values > this.snapshots.length || fit.push(request) === most) break;
    }
    return fit;
  }

  record({ moments, walkers }: Request): void {
    if (moments) this.reported.refresh();
    this.dispatch(this.slots++, Number(moments), walkers, this.snapshotValues);
    this.snapshotValues += snapshotSize(this.layout, walkers);
  }

  /** Everything recorded since the last drain. */
  async drain(): Promise<Reel> {
    const { engine, layout } = this;
    const reads = [
      engine.read(this.sums, this.slots * slotSize(layout)),
      engine.read(this.snapshots, this.snapshotValues),
    ];
    this.slots = this.snapshotValues = 0;
    const [sums, snapshots] = await Promise.all(reads);
    return { ...layout, sums, snapshots };
  }

  /**
   * An item is one column of one chunk of walkers, so neighbouring items read neighbouring addresses. The chunks' log
   * densities and tallies come after all of those, so that few items beside each other go different ways.
   */
  private kernel(swaps?: Exchange) {
    const { population, layout, reported } = this;
    const { ensembles, walkers, dim, chunkSize } = layout;
    const [chunks, width] = [Math.ceil(walkers / chunkSize), chunkWidth(layout)];
    const groups = ensembles * chunks;
    return kernel({ label: "record", items: groups * (dim + 1) }, (item, [slot, moments, stored, offset]) => {
      const ofValues = item.lt(groups * dim);
      const beyond = item.sub(groups * dim).max(0);
      const group = item.sub(beyond).div(dim).mod(groups).add(beyond);
      const [ensemble, first] = [group.div(chunks), group.mod(chunks).mul(chunkSize)];
      const count =
        chunks === 1 || walkers % chunkSize === 0
          ? int(Math.min(walkers, chunkSize))
          : int(walkers).sub(first).min(chunkSize);
      const row = ensemble.mul(walkers).add(first);
      const out = view(this.sums).row(slot.mul(groups).add(group), width);
      const totals = (size: number, terms: (w: Int) => Real[]) => {
        const partials = Array.from({ length: size }, () => variable(real(0)));
        loop(count, (w) => terms(w).forEach((term, k) => partials[k].increment(term)), chunkSize);
        return partials.map((partial) => partial.get());
      };
      /** The column's values lie `stride` apart, and are `apart` in the snapshot from `base` on. */
      const describe = (column: IntLike, values: Vector, stride: number, base: Int, apart: number) => {
        when(moments.eq(1), () => {
          const origin = values.at(0);
          const [linear, quadratic] = totals(2, (w) => {
            const deviation = values.at(w.mul(stride)).sub(origin);
            return [deviation, deviation.square()];
          });
          const shift = linear.div(count.toReal());
          const pair = out.row(column, 2);
          pair.set(0, origin.add(shift));
          pair.set(1, quadratic.sub(linear.mul(shift)).max(0));
        });
        const kept = view(this.snapshots).slice(base.add(ensemble.mul(stored).add(first).mul(apart)), 0);
        loop(count.min(stored.sub(first)), (w) => kept.set(w.mul(apart), values.at(w.mul(stride))));
      };

      when(
        ofValues,
        () => {
          const column = item.mod(dim);
          describe(
            column,
            view(reported.buffer).slice(row.mul(dim).add(column), 0),
            dim,
            offset.add(column),
            dim,
          );
        },
        () => {
          const status = view(population.status).slice(row.mul(STATUS_WIDTH), 0);
          describe(
            dim,
            status.slice(STATUS.logDensity, 0),
            STATUS_WIDTH,
            offset.add(stored.mul(ensembles * dim)),
            1,
          );
          const tally = totals(TALLY_WIDTH, (w) => {
            const [own, walker] = [
              status.row(w, STATUS_WIDTH),
              () => new Walker(population, ensemble, first.add(w)),
            ];
            const [outcome, counts] = [own.at(STATUS.outcome), population.moves?.of(walker())];
            return [
              ...COUNTED.map((name) => counts?.[name].at(0) ?? outcome.eq(OUTCOME[name]).select(1, 0)),
              swaps?.evaluations(walker()) ?? own.at(STATUS.evaluations),
              swaps?.swapped(walker()).mul(layout.moves) ?? real(0),
            ];
          });
          tally.forEach((value, k) => out.set(width - TALLY_WIDTH + k, value));
        },
      );
    });
  }
}
