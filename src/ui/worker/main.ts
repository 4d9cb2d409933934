import { expose, proxy } from "comlink";
import type { Check } from "../../api/check.ts";
import type { Comparison, Verdict } from "../../api/content.ts";
import { attach } from "../../api/models.ts";
import {
  openShard,
  type ShardApi,
  type ShardInit,
  type SweepPoint,
  type WorkerFactory,
} from "../../api/runs.ts";
import { checkedPreset, load, type Settings } from "../../api/links.ts";
import { recall } from "../model/files.ts";
import type { Thumbnail } from "../../api/views.ts";
import { loadCheck, loadDeviceCheck, loadReproductions, loadSweeps, loadThumbnails } from "../../api/lazy.ts";
import type { Focus, Listener } from "./messages.ts";
import { Session } from "./session.ts";
import { holdLock, spawnFrom } from "./spawn.ts";

type Each<T> = (item: T) => Promise<void> | void;

/** The pool's workers run this same script, and end with it. More than this many would mostly cost memory. */
const workerFactory: WorkerFactory = {
  count: Math.min(8, navigator.hardwareConcurrency),
  spawn() {
    const { api: worker, lost, terminate } = spawnFrom(location.href);
    return { open: (init): Promise<ShardApi> => worker.shard(init), lost, terminate: terminate };
  },
};

/** A job reports its results one by one, and is cancelled by ending its worker. */
const api = {
  holdLock,
  /** `data` are those that the link names but does not hold. */
  open(settings: Settings, focus: Focus, listener: Listener, data?: string) {
    if (data !== undefined) attach(data);
    return proxy(new Session(settings, focus, listener, workerFactory));
  },
  shard: async (init: ShardInit) => openShard(init, await load(init.settings)),
  async sweep(settings: Settings, each: Each<SweepPoint>, done: number) {
    const { sweep } = await loadSweeps();
    await recall(settings["target.data"]);
    for await (const point of sweep(settings, done)) await each(point);
  },
  async reproduce(name: string, each: Each<Comparison>, done: number) {
    const { reproductions } = await loadReproductions();
    for (const experiment of reproductions.find((one) => one.name === name)!.experiments.slice(done))
      await each(await experiment());
  },
  /** Makes a thumbnail of every target but those that the page has. */
  async thumbnails(known: string[], each: Each<[string, Thumbnail]>) {
    const [{ thumbnailOf }, { targets }] = await Promise.all([loadThumbnails(), load()]);
    for (const { id } of targets) if (!known.includes(id)) await each([id, thumbnailOf(id)]);
  },
  /** Reports the share that is done, now and then, and at last the check of one lane. */
  async checkSampler(settings: Settings, lane: string, each: Each<number | Check>) {
    const [{ checkPreset }, registry] = await Promise.all([
      loadCheck(),
      load(settings),
      recall(settings["target.data"]),
    ]);
    const preset = checkedPreset(settings, registry);
    const lanes = preset.lanes.filter(({ key }) => key === lane);
    let told = 0;
    await each(
      await checkPreset({ ...preset, lanes }, (share) => share > told + 0.02 && each((told = share))),
    );
  },
  async checkDevice(each: Each<Verdict>) {
    const { checkDevice } = await loadDeviceCheck();
    for await (const verdict of checkDevice()) await each(verdict);
  },
};

export type WorkerApi = typeof api;

expose(api);
