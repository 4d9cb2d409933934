/** The URL's hash is the page's one state. */
import { useSyncExternalStore } from "react";
import { edited, normalised } from "../../run/edits.ts";
import { formatLink, parseLink, type Settings } from "../../run/link.ts";
import { resolve, type Resolved } from "../../run/preset.ts";
import { problemsOf, type Patch } from "../../run/problems.ts";

export interface Link extends Resolved {
  settings: Settings;
}

/** Quick changes to the same keys, as from a slider, make one step of history. */
const MERGE_MS = 1000;

const subscribers = new Set<() => void>();
let lastEdit = { keys: "", time: -Infinity };
let current = read();

function read(): Link {
  try {
    const settings = normalised(parseLink(location.hash));
    const resolved = resolve(settings);
    if (resolved.problems.length === 0) history.replaceState(null, "", formatLink(settings));
    return { settings, ...resolved };
  } catch (error) {
    const problems = problemsOf(error).map((problem) => ({
      ...problem,
      fix: { label: "Start afresh", patch: {} },
    }));
    return { settings: {}, ...resolve({}), problems };
  }
}

function refresh(): void {
  current = read();
  subscribers.forEach((subscriber) => subscriber());
}

addEventListener("hashchange", refresh);

export function go(link: string, replace = false): void {
  if (link !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", link);
  refresh();
}

export function edit(patch: Patch, { continuous = false } = {}): void {
  const now = { keys: continuous ? String(Object.keys(patch)) : "", time: performance.now() };
  go(
    formatLink(edited(current.settings, patch)),
    continuous && now.keys === lastEdit.keys && now.time - lastEdit.time < MERGE_MS,
  );
  lastEdit = now;
}

function subscribe(subscriber: () => void) {
  subscribers.add(subscriber);
  return () => void subscribers.delete(subscriber);
}

export const useLink = (): Link => useSyncExternalStore(subscribe, () => current);

/** The whole address of a link on this site. */
export const addressOf = (settings: Settings) => new URL(formatLink(settings), location.href).href;
