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
  type Real,
} from "../kernel/index.ts";
import { OUTCOME, STATUS, Walker, type Population } from "../samplers/population.ts";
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

  /** An item is one column of one chunk of walkers. The last column is the log density, and also takes the tally. */
  private kernel(swaps?: Exchange) {
    const { population, layout } = this;
    const [{ chunkSize }, chunks, width] = [
      layout,
      Math.ceil(layout.walkers / layout.chunkSize),
      chunkWidth(layout),
    ];
    const { shape, replicas } = population;
    const { buffer: values, width: dim } = this.reported;
    return kernel(
      { label: "record", items: replicas * chunks * (dim + 1) },
      (item, [slot, moments, stored, offset]) => {
        const [group, column] = [item.div(dim + 1), item.mod(dim + 1)];
        const [ensemble, first] = [group.div(chunks), group.mod(chunks).mul(chunkSize)];
        const end = first.add(chunkSize).min(shape.walkers);
        const out = view(this.sums).row(slot.mul(replicas * chunks).add(group), width);
        const walker = (w: Int) => new Walker(population, ensemble, w);
        const totals = (count: number, terms: (w: Int) => Real[]) => {
          const partials = Array.from({ length: count }, () => variable(real(0)));
          loop([first, end], (w) =>
            terms(w).forEach((term, k) => partials[k].set(partials[k].get().add(term))),
          );
          return partials.map((partial) => partial.get());
        };
        const describe = (value: (w: Int) => Real, base: Int, stride: number) => {
          when(moments.eq(1), () => {
            const origin = value(first);
            const [linear, quadratic] = totals(2, (w) => {
              const deviation = value(w).sub(origin);
              return [deviation, deviation.square()];
            });
            const shift = linear.div(end.sub(first).toReal());
            out.set(column.mul(2), origin.add(shift));
            out.set(column.mul(2).add(1), quadratic.sub(linear.mul(shift)).max(0));
          });
          loop([first, end.min(stored)], (w) =>
            view(this.snapshots).set(base.add(ensemble.mul(stored).add(w).mul(stride)), value(w)),
          );
        };

        when(
          column.lt(dim),
          () => describe((w) => view(values).row(walker(w).row, dim).at(column), offset.add(column), dim),
          () => {
            describe((w) => walker(w).logDensity, offset.add(stored.mul(replicas * dim)), 1);
            const tally = totals(TALLY_WIDTH, (w) => {
              const own = walker(w);
              const outcome = own.status.at(STATUS.outcome);
              return [
                ...COUNTED.map(
                  (name) => population.moves?.of(own)[name].at(0) ?? outcome.eq(OUTCOME[name]).select(1, 0),
                ),
                swaps?.evaluations(own) ?? own.status.at(STATUS.evaluations),
                swaps?.swapped(own).mul(population.moves?.count ?? 1) ?? real(0),
              ];
            });
            tally.forEach((value, k) => out.set(int(width - TALLY_WIDTH + k), value));
          },
        );
      },
    );
  }
}
