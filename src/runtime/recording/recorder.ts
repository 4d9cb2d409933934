/** Reduces each iteration on the device, and keeps the results there until a whole batch is read back. */
import type { Dispatch, Engine } from "../../engines/engine.ts";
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
} from "../../kernel/index.ts";
import type { Exchange } from "../../samplers/wrappers/tempering.ts";
import type { SamplerContext } from "../../samplers/core/context.ts";
import { replicasOf } from "../../samplers/core/shape.ts";
import { OUTCOME, STATUS, STATUS_WIDTH } from "../../samplers/core/status.ts";
import type { MoveCounts } from "../../samplers/core/stats.ts";
import {
  chunkWidth,
  COUNTERS,
  slotSize,
  snapshotSize,
  STATUS_COUNTERS,
  type BatchLayout,
  type RecordBatch,
  type RecordRequest,
} from "./batch.ts";
import type { Reported } from "../reported-values.ts";
import type { Simulation } from "../simulation.ts";

const COUNTERS_WIDTH = COUNTERS.length;
const BATCH_VALUES = 2 ** 20;
const MAX_SLOTS = 1024;

export class Recorder {
  readonly layout: BatchLayout;
  private readonly sums: Buffer;
  private readonly snapshots: Buffer;
  private dispatch!: Dispatch;
  private slots = 0;
  private snapshotValues = 0;

  /** `maxWalkers` bounds `Request.walkers`. */
  static async open(
    { engine, context, moves, swaps }: Simulation,
    reported: Reported,
    maxWalkers: number,
  ): Promise<Recorder> {
    const recorder = new Recorder(engine, context, reported, maxWalkers, moves?.count ?? 1);
    recorder.dispatch = await engine.compile(recorder.kernel(moves, swaps));
    return recorder;
  }

  private constructor(
    private readonly engine: Engine,
    private readonly context: SamplerContext,
    private readonly reported: Reported,
    maxWalkers: number,
    moves: number,
  ) {
    const { walkers } = context.shape;
    const layout = (this.layout = {
      ensembles: replicasOf(context.shape),
      walkers,
      dim: reported.width,
      moves,
      chunkSize: Math.max(128, Math.ceil(Math.sqrt(walkers))),
    });
    const room = (size: number) => size * Math.max(1, Math.min(MAX_SLOTS, Math.floor(BATCH_VALUES / size)));
    this.sums = buffer("record", room(slotSize(layout)));
    this.snapshots = buffer("snapshots", room(snapshotSize(layout, maxWalkers)));
  }

  /** Gives the first of `requests`, as many as there is room for. */
  fitting(requests: Iterable<RecordRequest>): RecordRequest[] {
    const fit = [] as RecordRequest[];
    const most = this.sums.length / slotSize(this.layout);
    let values = 0;
    for (const request of requests) {
      values += snapshotSize(this.layout, request.walkers);
      if (values > this.snapshots.length || fit.push(request) === most) break;
    }
    return fit;
  }

  record({ moments, walkers }: RecordRequest): void {
    if (moments) this.reported.refresh();
    this.dispatch(this.slots++, Number(moments), walkers, this.snapshotValues);
    this.snapshotValues += snapshotSize(this.layout, walkers);
  }

  /** Gives everything recorded since the last drain. */
  async drain(): Promise<RecordBatch> {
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
   * densities and counters come after all of those, so that few items beside each other go different ways.
   */
  private kernel(moves?: MoveCounts, swaps?: Exchange) {
    const { context, layout, reported } = this;
    const { ensembles, walkers, dim, chunkSize } = layout;
    const chunks = Math.ceil(walkers / chunkSize);
    const width = chunkWidth(layout);
    const groups = ensembles * chunks;
    return kernel({ label: "record", items: groups * (dim + 1) }, (item, [slot, moments, stored, offset]) => {
      const ofValues = item.lt(groups * dim);
      const beyond = item.sub(groups * dim).max(0);
      const group = item.sub(beyond).div(dim).mod(groups).add(beyond);
      const ensemble = group.div(chunks);
      const first = group.mod(chunks).mul(chunkSize);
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
          const status = view(context.buffers.status).slice(row.mul(STATUS_WIDTH), 0);
          describe(
            dim,
            status.slice(STATUS.logDensity, 0),
            STATUS_WIDTH,
            offset.add(stored.mul(ensembles * dim)),
            1,
          );
          const flags = view(this.snapshots).slice(
            offset
              .add(stored.mul(ensembles * (dim + 1)))
              .add(ensemble.mul(stored))
              .add(first),
            0,
          );
          loop(count.min(stored.sub(first)), (w) => {
            const counts = moves?.of(context.kernels.walker(ensemble, first.add(w)));
            const outcome = status.row(w, STATUS_WIDTH).at(STATUS.outcome);
            flags.set(w, counts?.divergent.at(0) ?? outcome.eq(OUTCOME.divergent).select(1, 0));
          });
          const counters = totals(COUNTERS_WIDTH, (w) => {
            const own = status.row(w, STATUS_WIDTH);
            const walker = () => context.kernels.walker(ensemble, first.add(w));
            const outcome = own.at(STATUS.outcome);
            const counts = moves?.of(walker());
            return [
              ...STATUS_COUNTERS.map(
                (name) => counts?.[name].at(0) ?? outcome.eq(OUTCOME[name]).select(1, 0),
              ),
              swaps?.evaluations(walker()) ?? own.at(STATUS.evaluations),
              swaps?.swapped(walker()).mul(layout.moves) ?? real(0),
            ];
          });
          counters.forEach((value, k) => out.set(width - COUNTERS_WIDTH + k, value));
        },
      );
    });
  }
}
