/** Changes to a link, made as a person would mean them. */
import { TEMPERING } from "../samplers/wrappers/tempering.ts";
import { LANE_KEYS, VIEW_PREFIX } from "./keys.ts";
import { patched, type Settings } from "./link.ts";
import { canTemper } from "./feasibility.ts";
import { resolve, serialise, type Registry, type View } from "./preset.ts";
import { sweepBounds, sweepsOf } from "./sweeps.ts";
import type { Patch } from "../entries/input-error.ts";

const only = (settings: Settings, keep: (key: string, value: string) => boolean): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([key, value]) => keep(key, value)));

/** Gives the patch that removes every key with one of these beginnings. */
export const dropping = (settings: Settings, ...prefixes: string[]): Patch =>
  Object.fromEntries(
    Object.keys(settings)
      .filter((key) => prefixes.some((prefix) => key.startsWith(prefix)))
      .map((key) => [key, undefined]),
  );

/** Gives a sound link with every value that affects the draws spelt out. An unsound one is left as it was written. */
export function normalised(settings: Settings, registry: Registry): Settings {
  const { preset, problems, defaults } = resolve(settings, registry);
  if (problems.length > 0) return settings;
  return {
    ...serialise(preset),
    ...only(settings, (key, value) => key.startsWith(VIEW_PREFIX) && value !== defaults[key]),
  };
}

/**
 * Says whether a link is just the beginning of one that was spelt out, as a mail client leaves it. `whole` is its
 * normal form.
 */
export function seemsCutShort(written: Settings, whole: Settings): boolean {
  const keys = Object.keys(written);
  const all = Object.keys(whole);
  return "sampler" in written && keys.length < all.length && keys.every((key, k) => key === all[k]);
}

/**
 * From and To belong to one quantity, so they go when it does. Left alone, they keep within what it allows. A quantity
 * that the run no longer has gives way to one that it has. `before` is the view before the patch.
 */
function withFittingSweep(settings: Settings, patch: Patch, before: View, registry: Registry): Settings {
  const { preset, view } = resolve(settings, registry);
  const lost = !("view.sweep" in patch) && !sweepsOf(preset).includes(view.sweep);
  const changed = lost || view.sweep !== before.sweep;
  const next = patched(settings, {
    ...(lost && { "view.sweep": undefined }),
    ...(changed && { "view.from": patch["view.from"], "view.to": patch["view.to"] }),
  });
  if (view.mode !== "sweep") return next;
  const { sweep, from, to } = resolve(next, registry).view;
  const [least, most] = sweepBounds(sweep, preset);
  return { "view.from": String(Math.max(from, least)), "view.to": String(Math.min(to, most)), ...next };
}

/** Values that stood at their defaults follow them: a step of 1.687/√d moves with the dimension, and a chosen one stays. */
export function edited(settings: Settings, patch: Patch, registry: Registry): Settings {
  const { defaults, preset, view } = resolve(settings, registry);
  const ids = Object.fromEntries([
    ["target", preset.target.entry.id],
    ...preset.lanes.map(({ key, entry }) => [key, entry.id]),
  ]);
  const chosen = only(settings, (key, value) => value !== defaults[key] || key in ids);
  const next = withFittingSweep(patched({ ...ids, ...chosen }, patch), patch, view, registry);
  const { target, lanes } = resolve(next, registry).preset;
  // An axis that the new dimension lacks goes back to its default, and so does tempering that a new sampler cannot take.
  const lostAxes = ["view.x", "view.y"].filter((key) => Number(next[key]) > target.names.length);
  const lostTempering = lanes
    .filter((lane) => lane.entry.id !== ids[lane.key] && !canTemper(lane))
    .flatMap(({ key }) => Object.keys(TEMPERING).map((name) => `${key}.${name}`));
  return normalised(
    only(next, (key) => !lostAxes.includes(key) && !lostTempering.includes(key)),
    registry,
  );
}

/** Tempering wraps nearly any sampler, so it stays. */
export const withSampler = (settings: Settings, key: string, id: string): Patch => ({
  ...dropping(
    only(settings, (name) => !Object.hasOwn(TEMPERING, name.slice(key.length + 1))),
    `${key}.`,
  ),
  [key]: id,
});

/** Later lanes move up to fill the gap. */
export function withoutLane(settings: Settings, index: number): Patch {
  const patch = dropping(settings, ...LANE_KEYS.slice(1), ...(index === 0 ? [LANE_KEYS[0]] : []));
  LANE_KEYS.filter((key, k) => key in settings && k !== index).forEach((from, to) => {
    for (const [key, value] of Object.entries(settings))
      if (key.split(".")[0] === from) patch[LANE_KEYS[to] + key.slice(from.length)] = value;
  });
  return patch;
}

/** Keeps the samplers and the run's settings where the new target can take them, and otherwise takes its defaults. */
export function withTarget(settings: Settings, id: string, registry: Registry, suggested = false): Patch {
  const base = {
    ...dropping(settings, "target.", "start.", "skew", "view.x", "view.y", "view.walker"),
    target: id,
  };
  const entry = registry.targets.find((each) => each.id === id)!;
  // Settings made for a cheap density would crawl on a PDE.
  const fits =
    !suggested && !entry.costly && resolve(edited(settings, base, registry), registry).problems.length === 0;
  return fits
    ? base
    : {
        ...base,
        ...dropping(settings, "sampler.", "walkers", "ensembles", "warmup", "init", "spread"),
        // Filters race only filters.
        ...(entry.offers.includes("dynamics") !==
          resolve(settings, registry).preset.target.entry.offers.includes("dynamics") &&
          dropping(settings, ...LANE_KEYS.slice(1), "race", "ess", "view.mode")),
        sampler: undefined,
        // A user's move is work of theirs, which the target's defaults must not replace.
        ...(settings.sampler === "own" &&
          !entry.offers.includes("dynamics") && { sampler: "own", "sampler.code": settings["sampler.code"] }),
      };
}
