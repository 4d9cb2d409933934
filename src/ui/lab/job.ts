import { proxy, wrap, type Remote } from "comlink";
import { useEffect, useEffectEvent, useState } from "react";
import type { Problem } from "../../api/links.ts";
// oxlint-disable-next-line import/default -- the bundler supplies it
import script from "./worker.ts?worker&url";
import type { LabApi, Reply } from "./worker.ts";

/**
 * This is a worker that is kept while it is idle, since its compiled code makes the next solve faster, and its times
 * truer.
 */
class Solving {
  api?: Remote<LabApi>;
  private worker?: Worker;
  private busy = false;

  run<T>(work: (api: Remote<LabApi>) => Promise<Reply<T>>): Promise<Reply<T>> {
    const worker = (this.worker ??= new Worker(script, { type: "module" }));
    this.api ??= wrap<LabApi>(worker);
    this.busy = true;
    return new Promise((resolve) => {
      worker.onerror = ({ message }) => {
        this.end();
        resolve({
          problems: [
            {
              message: `The solver's worker stopped${message ? ` (${message})` : ""}. Your settings are kept: solve again, or reload the page.`,
            },
          ],
        });
      };
      void work(this.api!).then((reply) => {
        this.busy = false;
        resolve(reply);
      });
    });
  }

  interrupt(): void {
    if (this.busy) this.end();
  }

  end(): void {
    this.worker?.terminate();
    this.worker = this.api = undefined;
    this.busy = false;
  }
}

export interface LabJob<T, Progress> {
  status: "paused" | "running" | "done" | "error";
  progress?: Progress;
  value?: T;
  problems: Problem[];
  /** Gives the worker that holds the result. */
  api(): Remote<LabApi> | undefined;
  cancel(): void;
  /** Takes up a cancelled job, whose work is then given its last progress. */
  resume(): void;
  restart(): void;
}

/** Runs afresh whenever `key` changes. Without a key, or until it is `ready`, it waits. */
export function useLabJob<T, Progress>(
  key: string | undefined,
  work: (api: Remote<LabApi>, report: (progress: Progress) => void, last?: Progress) => Promise<Reply<T>>,
  ready = true,
): LabJob<T, Progress> {
  const [solving] = useState(() => new Solving());
  const [attempt, setAttempt] = useState(0);
  const id = key && `${key} ${attempt}`;
  const [state, setState] = useState<
    Reply<T> & { id?: string; progress?: Progress; ended?: boolean; cancelled?: boolean }
  >({});
  // Forgetting the last job at once lets a return to its key run it again.
  if (state.id !== id) setState({ id });
  const own = state.id === id ? state : {};
  const active = id !== undefined && ready && !own.ended && !own.cancelled;
  const begin = useEffectEvent((api: Remote<LabApi>, report: (progress: Progress) => void) =>
    work(api, report, own.progress),
  );

  useEffect(() => {
    if (!active) return undefined;
    const update = (change: typeof state) => setState((now) => (now.id === id ? { ...now, ...change } : now));
    const report = proxy((progress: Progress) => update({ progress }));
    void solving.run((api) => begin(api, report)).then((reply) => update({ ...reply, ended: true }));
    return () => solving.interrupt();
  }, [id, active, solving]);
  useEffect(() => () => solving.end(), [solving]);

  return {
    status: own.problems
      ? "error"
      : own.ended
        ? "done"
        : id === undefined || own.cancelled
          ? "paused"
          : "running",
    progress: own.progress,
    value: own.value,
    problems: own.problems ?? [],
    api: () => solving.api,
    cancel: () => setState({ ...state, cancelled: true }),
    resume: () => setState({ ...state, cancelled: false }),
    restart: () => setAttempt(attempt + 1),
  };
}
