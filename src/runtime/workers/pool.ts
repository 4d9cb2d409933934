/**
 * A pool of workers moves a run's ensembles. Ensembles are independent and their random numbers are keyed by their
 * number, so the draws do not depend on who computes them, and no memory is shared.
 */
import { range } from "d3-array";
import { DeviceLost } from "../../engines/engine.ts";
import { SIMD_WIDTH } from "../../kernel/emit/wasm/simd-width.ts";
import { attachmentOf } from "../../models/attachments.ts";
import { cut, joined, type Checkpoint } from "../checkpoint.ts";
import type { Settings } from "../../config/link.ts";
import { groupSizeOf, serialise, type Preset } from "../../config/preset.ts";
import type { RecordRequest } from "../recording/batch.ts";
import { replicasOf } from "../../samplers/core/shape.ts";
import { concatenated } from "../../numerics/arrays.ts";
import type { BatchResult, Shard, ShardApi } from "./shard.ts";

export const MAX_WORKERS = 64;

/** These are some successive ensembles. */
export interface EnsembleRange {
  skipped: number;
  ensembles: number;
}

/** This is all that another worker needs to open a shard. */
export interface ShardInit extends EnsembleRange {
  settings: Settings;
  /** Those that the link names but does not hold. */
  data?: string;
  maxWalkers: number;
}

export interface PoolWorker {
  open(init: ShardInit): Promise<ShardApi>;
  /** This resolves to the reason, if the worker ends unasked. */
  lost: Promise<string>;
  terminate(): void;
}

export interface WorkerFactory {
  /** This many workers may run at once, the calling one included. */
  count: number;
  /** They were asked for, so even a short run waits for them. */
  eager?: boolean;
  spawn(): PoolWorker;
}

/**
 * Divides the ensembles among as few workers as are quickest. A range too small to fill the SIMD slots would take no
 * less time.
 */
export function rangesOf(preset: Preset, workers: number): EnsembleRange[] {
  const { ensembles, skipped = 0, lanes } = preset;
  const fewest = Math.ceil(SIMD_WIDTH / (groupSizeOf(preset) * lanes[0].tempering.temperatures));
  const size = Math.max(fewest, Math.ceil(ensembles / Math.min(workers, MAX_WORKERS)));
  return range(0, ensembles, size).map((first) => ({
    skipped: skipped + first,
    ensembles: Math.min(size, ensembles - first),
  }));
}

interface Member extends EnsembleRange {
  api: ShardApi;
}

export interface RemoteShard extends Member {
  worker: PoolWorker;
}

/** Opens a shard of each range in the worker of the same number. */
export function openRemoteShards(
  workers: PoolWorker[],
  ranges: EnsembleRange[],
  preset: Preset,
  maxWalkers: number,
): Promise<RemoteShard[]> {
  const settings = serialise(preset);
  const data = attachmentOf(settings["target.data"]);
  return Promise.all(
    ranges.map(async (range, k) => {
      const worker = workers[k];
      const opening = worker.open({ ...range, settings, data, maxWalkers });
      const failure = worker.lost.then((reason) => Promise.reject(new DeviceLost(reason)));
      return { ...range, worker, api: await Promise.race([opening, failure]) };
    }),
  );
}

/** The calling worker has the first range, which is the largest. */
export class WorkerPool {
  private readonly members: Member[];
  private lost?: DeviceLost;
  /** Ends each call that is under way. A race against a lasting promise would hold on to every result. */
  private readonly abandons = new Set<(error: DeviceLost) => void>();

  constructor(
    readonly own: Shard,
    remote: RemoteShard[] = [],
  ) {
    const { shape } = own.simulation.context;
    this.members = [{ api: own, skipped: shape.skipped ?? 0, ensembles: replicasOf(shape) }, ...remote];
    for (const { worker } of remote)
      void worker.lost.then((reason) => {
        this.lost = new DeviceLost(reason);
        for (const abandon of this.abandons) abandon(this.lost);
      });
  }

  get size(): number {
    return this.members.length;
  }

  advance(requests: RecordRequest[]): Promise<BatchResult[]> {
    return this.each(({ api }) => api.advance(requests));
  }

  async cloud(coordinates: number[], rows: number): Promise<Float32Array> {
    const { walkers } = this.own.recorder.layout;
    const parts = await this.each(async ({ api, ensembles }, first) => {
      const own = Math.min(rows - first * walkers, ensembles * walkers);
      return own > 0 ? api.cloud(coordinates, own) : new Float32Array();
    });
    return concatenated(parts);
  }

  async checkpoint(): Promise<Checkpoint> {
    return joined(await this.each(({ api }) => api.checkpoint()));
  }

  async restore(checkpoint: Checkpoint, iteration: number): Promise<void> {
    await this.each(({ api, ensembles }, first) => api.restore(cut(checkpoint, first, ensembles), iteration));
  }

  dispose(): void {
    this.own.simulation.engine.dispose();
  }

  /** The calling worker's task begins last, since it holds up the messages to the others. */
  private each<T>(task: (member: Member, first: number) => Promise<T>): Promise<T[]> {
    return new Promise((resolve, reject) => {
      if (this.lost) throw this.lost;
      this.abandons.add(reject);
      const [{ skipped }] = this.members;
      const results = this.members.toReversed().map((member) => task(member, member.skipped - skipped));
      void Promise.all(results.toReversed())
        .then(resolve, reject)
        .then(() => this.abandons.delete(reject));
    });
  }
}
