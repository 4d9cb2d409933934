import { proxy, type Remote } from "comlink";
import { useEffect, useEffectEvent, useState } from "react";
import { messageOf } from "../../api/links.ts";
import type { WorkerApi } from "../worker/main.ts";
import { spawn } from "./worker.ts";

export interface Job<T> {
  status: "paused" | "running" | "done" | "error";
  results: T[];
  error?: string;
  cancel(): void;
  restart(): void;
}

/** Runs a job in a worker of its own, afresh whenever `key` changes. Without a key, it waits. */
export function useJob<T>(
  key: string | undefined,
  work: (api: Remote<WorkerApi>, each: (result: T) => void) => Promise<void>,
): Job<T> {
  const [attempt, setAttempt] = useState(0);
  const id = key && `${key} ${attempt}`;
  const [state, setState] = useState<Pick<Job<T>, "status" | "results" | "error"> & { id?: string }>();
  const [cancelled, setCancelled] = useState<string>();
  const active = id !== undefined && cancelled !== id;
  const begin = useEffectEvent(work);

  useEffect(() => {
    if (!active) return undefined;
    let results: T[] = [];
    const update = (status: Job<T>["status"], error?: string) => setState({ id, status, results, error });
    const worker = spawn((message) => update("error", message));
    const each = proxy((result: T) => {
      results = [...results, result];
      update("running");
    });
    void begin(worker.api, each)
      .then(
        () => update("done"),
        (error) => update("error", messageOf(error)),
      )
      .finally(worker.terminate);
    return worker.terminate;
  }, [id, active]);

  const own = state?.id === id ? state : undefined;
  return {
    status: active ? (own?.status ?? "running") : "paused",
    results: own?.results ?? [],
    error: own?.error,
    cancel: () => setCancelled(id),
    restart: () => setAttempt(attempt + 1),
  };
}
