import { expose, proxy } from "comlink";
import { attach } from "../../models/pack.ts";
import type { Settings } from "../../run/link.ts";
import { reproductions } from "../../run/reproductions/index.ts";
import type { Comparison } from "../../run/reproductions/reproduction.ts";
import { sweep, type SweepPoint } from "../../run/sweep.ts";
import { recall } from "../model/files.ts";
import { thumbnailOf, type Thumbnail } from "../pictures/thumbnail.ts";
import type { Focus, Listener } from "./messages.ts";
import { Session } from "./session.ts";

type Each<T> = (item: T) => Promise<void> | void;

/** A job reports its results one by one, and is cancelled by ending its worker. */
const api = {
  /** `data` are those that the link names but does not hold. */
  open(settings: Settings, focus: Focus, listener: Listener, data?: string) {
    if (data !== undefined) attach(data);
    return proxy(new Session(settings, focus, listener));
  },
  async sweep(settings: Settings, each: Each<SweepPoint>) {
    await recall(settings["target.data"]);
    for await (const point of sweep(settings)) await each(point);
  },
  async reproduce(name: string, each: Each<Comparison>) {
    for (const experiment of reproductions.find((one) => one.name === name)!.experiments)
      await each(await experiment());
  },
  async thumbnails(ids: string[], each: Each<[string, Thumbnail]>) {
    for (const id of ids) await each([id, thumbnailOf(id)]);
  },
};

export type WorkerApi = typeof api;

expose(api);
