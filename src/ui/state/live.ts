/** This is the page's end of the sampling worker: the latest that it reported, and the way to command it. */
import { proxy, releaseProxy, type Remote } from "comlink";
import { useSyncExternalStore } from "react";
import { attachmentOf } from "../../api/models.ts";
import type { Settings } from "../../api/links.ts";
import type { Focus, Live } from "../worker/messages.ts";
import type { Session } from "../worker/session.ts";
import { spawn, type Spawned } from "./worker.ts";

/** A worker that takes longer than this to drop a run is deep in one, and is replaced. */
const PATIENCE_MS = 600;
const FRESH: Live = { status: "loading", problems: [], notices: [] };

class LiveRun {
  state = FRESH;
  private readonly subscribers = new Set<() => void>();
  private worker?: Spawned;
  private session: Promise<Remote<Session> | undefined> = Promise.resolve(undefined);
  private generation = 0;
  private target?: string;

  subscribe = (subscriber: () => void) => {
    this.subscribers.add(subscriber);
    return () => void this.subscribers.delete(subscriber);
  };

  /** Replaces the run; without `start`, by none. The last picture stays until the next arrives, which avoids a flash. */
  load(start?: { settings: Settings; focus: Focus }): void {
    const generation = ++this.generation;
    const isCurrent = () => generation === this.generation;
    const { scene, frames, histograms, engine, field, curves, truthField, status } = this.state;
    const pictures = start?.settings.target === this.target && { field, curves, truthField };
    this.target = start?.settings.target;
    this.set(start ? { ...FRESH, scene, frames, histograms, engine, ...pictures } : { ...FRESH, status });
    if (start) setTimeout(() => isCurrent() && this.set({ setUp: {}, ...this.state }), PATIENCE_MS);
    // A worker that has failed may be short of memory, or hold a module that did not load.
    if (status === "error") this.dismiss();
    const previous = this.session;
    this.session = (async () => {
      await this.close(previous);
      if (!start || !isCurrent()) return undefined;
      this.worker ??= spawn((message) => this.crashed(message));
      const listener = (update: Partial<Live>) =>
        void (isCurrent() && this.set({ ...this.state, ...update }));
      return (await this.worker.api.open(
        start.settings,
        start.focus,
        proxy(listener),
        attachmentOf(start.settings["target.data"]),
      )) as unknown as Remote<Session>;
    })();
  }

  /** Where a job takes the place of the run, its status is the page's. */
  standIn(status: Live["status"]): void {
    this.generation++;
    this.set({ ...FRESH, status });
  }

  /** Leaves the machine to something that is being timed. Returns the way to go on. */
  standAside(): () => void {
    void this.ask((session) => session.setAside(true));
    return () => void this.ask((session) => session.setAside(false));
  }

  /** Resolves to undefined if there is no run. */
  async ask<T>(question: (session: Remote<Session>) => Promise<T>): Promise<T | undefined> {
    const session = await this.session;
    return session && question(session);
  }

  private async close(previous: LiveRun["session"]): Promise<void> {
    const { worker } = this;
    if (!worker) return;
    const closed = previous.then(async (session) => {
      await session?.close();
      session?.[releaseProxy]();
      return true;
    });
    if (await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))])) return;
    worker.terminate();
    if (this.worker === worker) this.worker = undefined;
  }

  private crashed(message: string): void {
    this.dismiss();
    this.set({ ...this.state, status: "error", problems: [{ message }] });
  }

  private dismiss(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.session = Promise.resolve(undefined);
  }

  private set(state: Live): void {
    this.state = state;
    this.subscribers.forEach((subscriber) => subscriber());
  }
}

export const live = new LiveRun();

/** `select` must return a part of the state or a primitive, so that a component redraws only when that changes. */
export const useLive = <T>(select: (state: Live) => T): T =>
  useSyncExternalStore(live.subscribe, () => select(live.state));
