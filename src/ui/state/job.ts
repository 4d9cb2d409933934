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
  /** Goes on after the last result, once the job has been cancelled or has failed. */
  resume(): void;
  restart(): void;
}

/**
 * Runs a job in a worker of its own, afresh whenever `key` changes. Without a key, it waits. `work` is to leave out the
 * first `done` results.
 */
export function useJob<T>(
  key: string | undefined,
  work: (api: Remote<WorkerApi>, each: (result: T) => void, done: number) => Promise<void>,
): Job<T> {
  type State = Pick<Job<T>, "status" | "results" | "error"> & { id?: string };
  const [attempt, setAttempt] = useState(0);
  const id = key && `${key} ${attempt}`;
  const fresh: State = { id, status: id ? "running" : "paused", results: [] };
  const [state, setState] = useState(fresh);
  if (state.id !== id) setState(fresh);
  const { status, results, error } = state.id === id ? state : fresh;
  const active = status === "running";
  const begin = useEffectEvent((api: Remote<WorkerApi>, each: (result: T) => void) =>
    work(api, each, results.length),
  );

  useEffect(() => {
    if (!active) return undefined;
    // A result that was on its way when the job stopped would come twice when it goes on.
    let current = true;
    const update = (change: (now: State) => Partial<State>) =>
      void (current && setState((now) => (now.id === id ? { ...now, ...change(now) } : now)));
    const fail = (message: string) => update(() => ({ status: "error", error: message }));
    const worker = spawn(fail);
    const each = proxy((result: T) => update((now) => ({ results: [...now.results, result] })));
    begin(worker.api, each).then(
      () => update(() => ({ status: "done" })),
      (reason) => fail(messageOf(reason)),
    );
    return () => {
      current = false;
      worker.terminate();
    };
  }, [id, active]);

  return {
    status,
    results,
    error,
    cancel: () => setState((now) => ({ ...now, status: "paused" })),
    resume: () => setState((now) => ({ ...now, status: "running", error: undefined })),
    restart: () => setAttempt(attempt + 1),
  };
}
