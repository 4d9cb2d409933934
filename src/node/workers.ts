import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { wrap } from "comlink";
import nodeEndpoint from "comlink/dist/umd/node-adapter.js";
import type { WorkerFactory } from "../runtime/workers/pool.ts";
import type { WorkerApi } from "./worker.ts";

/** The build puts this beside every other file of the library. */
const SCRIPT = "worker.js";

export const workerFactory = (asked?: number): WorkerFactory => ({
  count: asked ?? availableParallelism(),
  eager: asked !== undefined,
  spawn() {
    // The caller's flags, such as --input-type, are not for a worker.
    const worker = new Worker(new URL(SCRIPT, import.meta.url), { execArgv: [] });
    const api = wrap<WorkerApi>(nodeEndpoint(worker));
    return {
      open: (init) => api.shard(init),
      lost: new Promise((resolve) => {
        worker.on("error", ({ message }) => resolve(message));
        worker.on("exit", () => resolve("it was ended"));
      }),
      terminate: () => void worker.terminate(),
    };
  },
});
