import { wrap, type Remote } from "comlink";
import type { WorkerApi } from "./main.ts";

export interface Spawned {
  api: Remote<WorkerApi>;
  /** Resolves to the reason, if the worker ends unasked. */
  lost: Promise<string>;
  terminate(): void;
}

/** `script` is the address of `main.ts`, as built. */
export function spawnFrom(script: string): Spawned {
  const worker = new Worker(script, { type: "module" });
  const api = wrap<WorkerApi>(worker);
  const watch = new AbortController();
  const { signal } = watch;
  const lost = new Promise<string>((resolve) => {
    worker.addEventListener("error", ({ message }) => resolve(message || "it could not be loaded"), {
      signal,
    });
    // No event tells of a worker that is killed, but its lock comes free.
    void api
      .holdLock()
      .then((name) => navigator.locks.request(name, { signal }, () => resolve("it was ended")))
      .catch(() => {});
  });
  return {
    api,
    lost,
    terminate() {
      watch.abort();
      worker.terminate();
    },
  };
}

/** Takes a lock for as long as this worker lives, and gives its name. It rejects where locks cannot be had. */
export const holdLock = () =>
  new Promise<string>((resolve, reject) => {
    const name = `walkerlab ${crypto.randomUUID()}`;
    navigator.locks.request(name, () => new Promise(() => resolve(name))).catch(reject);
  });
