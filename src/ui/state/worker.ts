import { wrap, type Remote } from "comlink";
import type { WorkerApi } from "../worker/main.ts";

export interface Spawned {
  api: Remote<WorkerApi>;
  terminate(): void;
}

export function spawn(onCrash: (message: string) => void): Spawned {
  const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
  worker.addEventListener("error", ({ message }) =>
    onCrash(
      `The sampling worker stopped${message ? ` (${message})` : ""}. Your settings are kept: press Reset, or reload the page.`,
    ),
  );
  return { api: wrap<WorkerApi>(worker), terminate: () => worker.terminate() };
}
