/**
 * The threads that move a run's ensembles. Ensembles are independent and their random numbers are keyed by their number,
 * so the draws do not depend on who computes them, and no memory is shared.
 */
import { range } from "d3-array";
import { DeviceLost } from "../engines/engine.ts";
import { LANES } from "../kernel/wasm/lanes.ts";
import { attachmentOf } from "../models/attachments.ts";
import { concatenated, cut, joined, type Checkpoint } from "./checkpoint.ts";
import type { Settings } from "./link.ts";
import { groupSizeOf, spell, type Preset } from "./preset.ts";
import type { Request } from "./reel.ts";
import type { Harvest, Mover, Shard } from "./shard.ts";

export const MOST_THREADS = 64;

/** Some successive ensembles. */
export interface Share {
  skipped: number;
  ensembles: number;
}

/** All that another thread needs to open a shard. */
export interface Brief extends Share {
  settings: Settings;
  /** Those that the link names but does not hold. */
  data?: string;
  mostWalkers: number;
}

/** A thread of its own. */
export interface Helper {
  open(brief: Brief): Promise<Mover>;
  /** Resolves to the reason, if the thread ends unasked. */
  lost: Promise<string>;
  dismiss(): void;
}

export interface Threads {
  /** How many may work at once, this one included. */
  count: number;
  /** They were asked for, so even a short run waits for them. */
  eager?: boolean;
  spawn(): Helper;
}

/** Among as few threads as are quickest. A share that could not fill the SIMD lanes would take no less time. */
export function sharesOf(preset: Preset, threads: number): Share[] {
  const { ensembles, skipped = 0, lanes } = preset;
  const fewest = Math.ceil(LANES / (groupSizeOf(preset) * lanes[0].tempering.temperatures));
  const size = Math.max(fewest, Math.ceil(ensembles / Math.min(threads, MOST_THREADS)));
  return range(0, ensembles, size).map((first) => ({
    skipped: skipped + first,
    ensembles: Math.min(size, ensembles - first),
  }));
}

interface Member extends Share {
  mover: Mover;
}

export interface Hired extends Member {
  helper: Helper;
}

/** Opens a shard of each share in the thread of the same number. */
export function hire(
  helpers: Helper[],
  shares: Share[],
  preset: Preset,
  mostWalkers: number,
): Promise<Hired[]> {
  const settings = spell(preset);
  const data = attachmentOf(settings["target.data"]);
  return Promise.all(
    shares.map(async (share, k) => {
      const helper = helpers[k];
      const opening = helper.open({ ...share, settings, data, mostWalkers });
      const failure = helper.lost.then((reason) => Promise.reject(new DeviceLost(reason)));
      return { ...share, helper, mover: await Promise.race([opening, failure]) };
    }),
  );
}

/** This thread has the first share, which is the largest. */
export class Crew {
  private readonly members: Member[];
  private lost?: DeviceLost;
  /** Ends each call that is under way. A race against a lasting promise would hold on to every result. */
  private readonly abandons = new Set<(error: DeviceLost) => void>();

  constructor(
    readonly own: Shard,
    hired: Hired[] = [],
  ) {
    const { replicas, shape } = own.simulation.population;
    this.members = [{ mover: own, skipped: shape.skipped ?? 0, ensembles: replicas }, ...hired];
    for (const { helper } of hired)
      void helper.lost.then((reason) => {
        this.lost = new DeviceLost(reason);
        for (const abandon of this.abandons) abandon(this.lost);
      });
  }

  get size(): number {
    return this.members.length;
  }

  advance(requests: Request[]): Promise<Harvest[]> {
    return this.each(({ mover }) => mover.advance(requests));
  }

  async cloud(coordinates: number[], rows: number): Promise<Float32Array> {
    const { walkers } = this.own.tape.layout;
    const parts = await this.each(async ({ mover, ensembles }, first) => {
      const own = Math.min(rows - first * walkers, ensembles * walkers);
      return own > 0 ? mover.cloud(coordinates, own) : new Float32Array();
    });
    return concatenated(parts);
  }

  async checkpoint(): Promise<Checkpoint> {
    return joined(await this.each(({ mover }) => mover.checkpoint()));
  }

  async restore(checkpoint: Checkpoint, iteration: number): Promise<void> {
    await this.each(({ mover, ensembles }, first) =>
      mover.restore(cut(checkpoint, first, ensembles), iteration),
    );
  }

  dispose(): void {
    this.own.simulation.engine.dispose();
  }

  /** This thread's task begins last, since it holds up the messages to the others. */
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
