/** The URL's hash is the page's one state. */
import { useSyncExternalStore } from "react";
import {
  edited,
  formatLink,
  isLabLink,
  isLoaded,
  load,
  loaded,
  normalised,
  parseLink,
  patched,
  problemsOf,
  resolve,
  seemsCutShort,
  VIEW_PREFIX,
  type Patch,
  type Problem,
  type Resolved,
  type Settings,
  type View,
} from "../../api/links.ts";
import { laneNames } from "../../api/views.ts";
import { FRAMED, rememberLayout, withLastingLayout } from "./lasting-layout.ts";

export interface Link extends Resolved {
  settings: Settings;
  title: string;
  /** It is a case of the solver lab, and `preset` is only a stand-in. */
  lab: boolean;
  /** As it arrived, it stopped before its end, and defaults have filled the rest. */
  cutShort?: boolean;
  /** As it arrived, it had only keys of the view, so a lesson that it names must supply the rest. */
  bare?: boolean;
}

/** This says how one kind of link is read and changed. */
export interface LinkSyntax {
  normalised(settings: Settings): Settings;
  edited(settings: Settings, patch: Patch): Settings;
  describe(settings: Settings): Partial<Resolved> & Pick<Link, "title">;
}

const SAMPLING: LinkSyntax = {
  normalised: (settings) => normalised(settings, loaded()),
  edited: (settings, patch) => edited(settings, patch, loaded()),
  describe(settings) {
    const resolved = resolve(settings, loaded());
    const { lanes, target } = resolved.preset;
    return {
      ...resolved,
      title: `${laneNames(lanes).join(" against ")} on ${target.entry.name}`,
    };
  },
};

/** Until the lab has loaded, its links are left as they are. */
let labSyntax: LinkSyntax = {
  normalised: (settings) => settings,
  edited: patched,
  describe: () => ({ title: "Solver lab", problems: [] }),
};

const syntaxOf = (settings: Settings) => (isLabLink(settings) ? labSyntax : SAMPLING);

/** Quick changes to the same keys, as from a slider, make one step of history. */
const MERGE_MS = 1000;

const subscribers = new Set<() => void>();
let lastEdit = { keys: "", time: -Infinity };
/** Where the visitor last was among the samplers, and in the lab. */
const visited: Record<"sampling" | "lab", Settings> = { sampling: {}, lab: { solver: "msfem" } };
let current = standIn([]);

function standIn(problems: Problem[]): Link {
  const settings = withLastingLayout({});
  return { settings, ...resolve(settings, loaded()), problems, title: "A broken link", lab: false };
}

function read(): Link {
  try {
    const written = parseLink(location.hash);
    const syntax = syntaxOf(written);
    const lab = isLabLink(written);
    const whole = syntax.normalised(written);
    rememberLayout(written["view.layout"]);
    const settings = withLastingLayout(whole);
    const view = Object.entries(settings).filter(([key]) => key.startsWith(VIEW_PREFIX));
    const link = {
      ...(lab && resolve(Object.fromEntries(view), loaded())),
      ...syntax.describe(settings),
      settings,
      lab,
      cutShort: seemsCutShort(written, whole),
      bare: Object.keys(written).every((key) => key.startsWith(VIEW_PREFIX)),
    } as Link;
    if (link.problems.length === 0) history.replaceState(null, "", formatLink(settings));
    visited[lab ? "lab" : "sampling"] = settings;
    return link;
  } catch (error) {
    return standIn(
      problemsOf(error).map((problem) => ({ ...problem, fix: { label: "Start afresh", patch: {} } })),
    );
  }
}

/** Gives the keys of the address, unless it is too broken to have any. */
function asked(): Settings {
  try {
    return parseLink(location.hash);
  } catch {
    return {};
  }
}

function publish(link: Link): void {
  current = link;
  subscribers.forEach((subscriber) => subscriber());
}

/** Reads the address: at once, unless it names an entry that has first to be loaded. */
export async function refresh(): Promise<void> {
  try {
    while (!isLoaded(asked())) await load(asked());
    publish(read());
  } catch (error) {
    publish(standIn(problemsOf(error)));
  }
}

/** Fills the menus. What cannot be had now is missed only when a link names it. */
export async function loadTheRest(): Promise<void> {
  await load().catch(() => {});
  publish(current);
}

addEventListener("hashchange", () => void refresh());

/** A frame shares its history with the page that hosts it, and so must add nothing. */
export function go(link: string, replace = false): void {
  if (link !== location.hash) history[replace || FRAMED ? "replaceState" : "pushState"](null, "", link);
  void refresh();
}

export function readLabLinksWith(syntax: LinkSyntax): void {
  labSyntax = syntax;
  void refresh();
}

/** Gives any link with its defaults spelt out, as it would stand in the address. */
export const speltOut = (settings: Settings) => syntaxOf(settings).normalised(settings);

/** Gives the link as it would be after a change. */
export const amended = (patch: Patch) => syntaxOf(current.settings).edited(current.settings, patch);

/** Goes between the samplers and the lab, to where the visitor last was there. The layout stays, and a lesson is left. */
export function crossOver(): Link {
  const patch = { "view.layout": undefined, "view.lesson": undefined, "view.part": undefined };
  go(formatLink(patched(visited[current.lab ? "sampling" : "lab"], patch)));
  return current;
}

export function edit(patch: Patch, { continuous = false } = {}): void {
  const now = { keys: continuous ? String(Object.keys(patch)) : "", time: performance.now() };
  go(
    formatLink(amended(patch)),
    continuous && now.keys === lastEdit.keys && now.time - lastEdit.time < MERGE_MS,
  );
  lastEdit = now;
}

/** This makes no step of history, since Back would keep the layout and so seem to do nothing. */
export function setLayout(layout: View["layout"]): void {
  go(formatLink({ ...current.settings, "view.layout": layout }), true);
}

function subscribe(subscriber: () => void) {
  subscribers.add(subscriber);
  return () => void subscribers.delete(subscriber);
}

export const useLink = (): Link => useSyncExternalStore(subscribe, () => current);

export const useEntries = () => useSyncExternalStore(subscribe, loaded);

/** Gives the whole address of a link on this site. */
export const addressOf = (settings: Settings) => new URL(formatLink(settings), location.href).href;
