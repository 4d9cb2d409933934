/** Reduces each iteration on the device, and keeps the results there until a whole batch is read back. */
import type { Moments } from "../diagnostics/moments.ts";
import type { Dispatch, Engine, Values } from "../engines/engine.ts";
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
import type { Reported } from "./report.ts";
import type { Simulation } from "./simulation.ts";
import type { Snapshot } from "./history.ts";

/** The outcomes that are counted, and then the sums. */
const COUNTED = ["accepted", "nonFinite", "divergent", "collapsed"] as const;
const TALLIED = [...COUNTED, "evaluations", "swapped"] as const;

export type Tally = Record<(typeof TALLIED)[number] | "proposals", number>;

export const emptyTally = () =>
  Object.fromEntries([...TALLIED, "proposals"].map((name) => [name, 0])) as Tally;

/** What to keep of an iteration, beyond its tally. */
export interface Request {
  moments: boolean;
  /** Of each ensemble, whose positions are wanted. */
  walkers: number;
}

export interface Recording {
  addTally(to: Tally): void;
  addMoments(to: Moments): void;
  snapshot?: Snapshot;
}

const TALLY_WIDTH = TALLIED.length;
const TAPE_VALUES = 2 ** 20;
const MOST_SLOTS = 256;

export class Tape {
  /** Sums are short, so float32 loses nothing that matters; the host merges them in float64. */
  private readonly chunkSize: number;
  private readonly chunks: number;
  /** A mean and a sum of squares for each coordinate and the log density, then the tally. */
  private readonly width: number;
  private readonly slotSize: number;
  private readonly sums: Buffer;
  private readonly snapshots: Buffer;
  private dispatch!: Dispatch;
  private requests: Request[] = [];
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
    const [{ walkers }, ensembles] = [population.shape, population.replicas];
    this.chunkSize = Math.max(128, Math.ceil(Math.sqrt(walkers)));
    this.chunks = Math.ceil(walkers / this.chunkSize);
    this.width = 2 * (reported.width + 1) + TALLY_WIDTH;
    this.slotSize = ensembles * this.chunks * this.width;
    this.sums = buffer(
      "tape",
      this.slotSize * Math.max(1, Math.min(MOST_SLOTS, Math.floor(TAPE_VALUES / this.slotSize))),
    );
    const largest = this.sizeOf(mostWalkers);
    this.snapshots = buffer("snapshots", Math.max(largest, Math.min(TAPE_VALUES, largest * MOST_SLOTS)));
  }

  hasRoomFor({ walkers }: Request): boolean {
    return (
      (this.requests.length + 1) * this.slotSize <= this.sums.length &&
      this.snapshotValues + this.sizeOf(walkers) <= this.snapshots.length
    );
  }

  record(request: Request): void {
    if (request.moments) this.reported.refresh();
    this.dispatch(this.requests.length, Number(request.moments), request.walkers, this.snapshotValues);
    this.requests.push(request);
    this.snapshotValues += this.sizeOf(request.walkers);
  }

  /** Everything recorded since the last drain, in order. */
  async drain(): Promise<Recording[]> {
    const { requests, engine, population } = this;
    const reads = [
      engine.read(this.sums, requests.length * this.slotSize),
      engine.read(this.snapshots, this.snapshotValues),
    ];
    this.requests = [];
    this.snapshotValues = 0;
    const [sums, snapshots] = await Promise.all(reads);
    let offset = 0;
    const take = (length: number) => snapshots.subarray(offset, (offset += length));
    return requests.map(({ walkers }, slot) => {
      const chains = population.replicas * walkers;
      return {
        addTally: (to) => this.addTally(sums, slot, to),
        addMoments: (to) => this.addMoments(sums, slot, to),
        snapshot:
          walkers > 0
            ? { walkers, positions: take(chains * this.reported.width), logDensity: take(chains) }
            : undefined,
      };
    });
  }

  private sizeOf(walkers: number): number {
    return this.population.replicas * walkers * (this.reported.width + 1);
  }

  private addTally(sums: Values, slot: number, to: Tally): void {
    const { replicas, shape, moves } = this.population;
    to.proposals += replicas * shape.walkers * (moves?.count ?? 1);
    for (
      let k = slot * this.slotSize + this.width - TALLY_WIDTH;
      k < (slot + 1) * this.slotSize;
      k += this.width
    ) {
      for (let i = 0; i < TALLY_WIDTH; i++) to[TALLIED[i]] += sums[k + i];
    }
  }

  private addMoments(sums: Values, slot: number, to: Moments): void {
    const [{ walkers }, ensembles] = [this.population.shape, this.population.replicas];
    for (let e = 0, k = slot * this.slotSize; e < ensembles; e++) {
      for (let first = 0; first < walkers; first += this.chunkSize, k += this.width) {
        const count = Math.min(this.chunkSize, walkers - first);
        for (let j = 0; j < to.columns; j++) to.add(e, first, count, j, sums[k + 2 * j], sums[k + 2 * j + 1]);
      }
    }
    to.endStep();
  }

  /** An item is one column of one chunk of walkers. The last column is the log density, and also takes the tally. */
  private kernel(swaps?: Exchange) {
    const { population, chunks, chunkSize, width } = this;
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
