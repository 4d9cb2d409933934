import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { wrap } from "comlink";
import nodeEndpoint from "comlink/dist/umd/node-adapter.js";
import type { Threads } from "../run/crew.ts";
import type { HelperApi } from "./helper.ts";

/** The build puts this beside every other file of the library. */
const SCRIPT = "helper.js";

export const threadsOf = (asked?: number): Threads => ({
  count: asked ?? availableParallelism(),
  eager: asked !== undefined,
  spawn() {
    // The caller's flags, such as --input-type, are not for a helper.
    const worker = new Worker(new URL(SCRIPT, import.meta.url), { execArgv: [] });
    const api = wrap<HelperApi>(nodeEndpoint(worker));
    return {
      open: (brief) => api.shard(brief),
      lost: new Promise((resolve) => {
        worker.on("error", ({ message }) => resolve(message));
        worker.on("exit", () => resolve("it was ended"));
      }),
      dismiss: () => void worker.terminate(),
    };
  },
});
