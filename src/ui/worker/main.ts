import { expose, proxy } from "comlink";
import type { Settings } from "../../run/link.ts";
import { reproductions } from "../../run/reproductions/index.ts";
import type { Comparison } from "../../run/reproductions/reproduction.ts";
import { sweep, type SweepPoint } from "../../run/sweep.ts";
import { thumbnailOf, type Thumbnail } from "../pictures/thumbnail.ts";
import type { Focus, Listener } from "./messages.ts";
import { Session } from "./session.ts";

type Each<T> = (item: T) => Promise<void> | void;

/** A job reports its results one by one, and is cancelled by ending its worker. */
const api = {
  open: (settings: Settings, focus: Focus, listener: Listener) =>
    proxy(new Session(settings, focus, listener)),
  async sweep(settings: Settings, each: Each<SweepPoint>) {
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
