import { expose, proxy } from "comlink";
import type { Verdict } from "../../run/device/report.ts";
import { attach } from "../../models/attachments.ts";
import type { Brief, Threads } from "../../run/crew.ts";
import { openShard } from "../../run/helper.ts";
import type { Settings } from "../../run/link.ts";
import type { Comparison } from "../../run/reproductions/reproduction.ts";
import type { Mover } from "../../run/shard.ts";
import type { SweepPoint } from "../../run/sweep.ts";
import { recall } from "../model/files.ts";
import type { Thumbnail } from "../pictures/thumbnail.ts";
import { load } from "../shelves.ts";
import type { Focus, Listener } from "./messages.ts";
import { Session } from "./session.ts";
import { holdLock, spawnFrom } from "./spawn.ts";

type Each<T> = (item: T) => Promise<void> | void;

/** A worker's helpers are more of its kind, and end with it. More than this many would mostly cost memory. */
const threads: Threads = {
  count: Math.min(8, navigator.hardwareConcurrency),
  spawn() {
    const { api: helper, lost, terminate } = spawnFrom(location.href);
    return { open: (brief): Promise<Mover> => helper.shard(brief), lost, dismiss: terminate };
  },
};

/** A job reports its results one by one, and is cancelled by ending its worker. */
const api = {
  holdLock,
  /** `data` are those that the link names but does not hold. */
  open(settings: Settings, focus: Focus, listener: Listener, data?: string) {
    if (data !== undefined) attach(data);
    return proxy(new Session(settings, focus, listener, threads));
  },
  shard: async (brief: Brief) => openShard(brief, await load(brief.settings)),
  async sweep(settings: Settings, each: Each<SweepPoint>) {
    const { sweep } = await import("../../run/sweep.ts");
    await recall(settings["target.data"]);
    for await (const point of sweep(settings)) await each(point);
  },
  async reproduce(name: string, each: Each<Comparison>) {
    const { reproductions } = await import("../../run/reproductions/index.ts");
    for (const experiment of reproductions.find((one) => one.name === name)!.experiments)
      await each(await experiment());
  },
  /** Of every target but those that the page has. */
  async thumbnails(known: string[], each: Each<[string, Thumbnail]>) {
    const [{ thumbnailOf }, { targets }] = await Promise.all([import("../pictures/thumbnail.ts"), load()]);
    for (const { id } of targets) if (!known.includes(id)) await each([id, thumbnailOf(id)]);
  },
  async checkDevice(each: Each<Verdict>) {
    const { checkDevice } = await import("../../run/device/check.ts");
    for await (const verdict of checkDevice()) await each(verdict);
  },
};

export type WorkerApi = typeof api;

expose(api);
