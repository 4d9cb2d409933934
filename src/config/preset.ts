/** A preset is a link made whole: every value typed, checked and filled in. */
import type { Params, ValuesOf } from "../entries/params.ts";
import type { SamplerEntry } from "../samplers/core/sampler.ts";
import { TEMPERING, type Tempering } from "../samplers/wrappers/tempering.ts";
import { skewed } from "../targets/skew.ts";
import { targetOf, type Target, type TargetEntry } from "../targets/target.ts";
import type { Traits } from "../samplers/core/traits.ts";

import { defaultWalkers, findConflicts } from "./feasibility.ts";
import {
  ESS,
  LANE_KEYS,
  LINK_VERSION,
  QUIET_KEYS,
  RUN_KEYS,
  START_COORDINATE,
  STEPS,
  VIEW_KEYS,
  VIEW_PREFIX,
} from "./keys.ts";
import { frugal } from "./length.ts";
import { formatLink, parseLink, type Settings } from "./link.ts";
import { InputError, quote, type Problem } from "../entries/input-error.ts";
import { Reader } from "./key-reader.ts";
import { sweepsOf } from "./sweeps.ts";

export interface Lane {
  /** This is `sampler`, or `sampler2` and so on in a race. */
  key: string;
  entry: SamplerEntry;
  params: ValuesOf<Params>;
  tempering: Tempering;
  traits: Traits;
}

export type View = ValuesOf<typeof VIEW_KEYS>;

export interface Preset extends ValuesOf<typeof RUN_KEYS>, ValuesOf<typeof QUIET_KEYS> {
  target: {
    entry: TargetEntry;
    params: ValuesOf<Params>;
    /**
     * Samplers move the coordinates, and the names are what is reported. They differ only in a model with constraints
     * or transformed parameters.
     */
    coordinates: string[];
    names: string[];
    suggested: TargetEntry["suggested"];
  };
  lanes: Lane[];
  steps?: number;
  /** The run ends once its verdict is ok and its least bulk ESS is this much. `steps` is then the most that it takes. */
  ess?: number;
  /** Where this is one ensemble of a larger run, how many come before it. No link says so. */
  skipped?: number;
  /** These are coordinates, by name, in which the start has been moved. */
  start: Record<string, number>;
}

export interface Resolved {
  /** Defaults stand in for whatever has a problem, so this is good for showing controls, but not to be run. */
  preset: Preset;
  view: View;
  problems: Problem[];
  defaults: Settings;
}

export interface Registry {
  targets: TargetEntry[];
  samplers: SamplerEntry[];
}

function readLane(reader: Reader, key: string, entries: SamplerEntry[], target: TargetEntry): Lane {
  const idsOf = (entry: SamplerEntry) => [entry.id, ...Object.keys(entry.aliases ?? {})];
  const id = reader.id(key, "sampler", entries.flatMap(idsOf), entries[0].id);
  const entry = entries.find((each) => idsOf(each).includes(id))!;
  const preferred = { ...target.suggested.params?.[entry.id], ...entry.aliases?.[id] };
  const params = reader.group(`${key}.`, entry.params, preferred);
  const { dim, offers } = reader.subject;
  return {
    key,
    entry,
    params,
    tempering: reader.group(`${key}.`, TEMPERING),
    traits: entry.traits(params, dim, offers),
  };
}

/** A model that does not compile is a problem like any other, with stand-in names. */
function readTarget(reader: Reader, entry: TargetEntry): Preset["target"] {
  const params = reader.group("target.", entry.params);
  try {
    const coordinates = entry.names(params);
    const { reported = coordinates, suggested = entry.suggested } = entry.defaultsFor?.(params) ?? {};
    return { entry, params, coordinates, names: reported, suggested };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reader.problems.push(...error.problems);
    reader.excuse("start.");
    return { entry, params, coordinates: ["x", "y"], names: ["x", "y"], suggested: entry.suggested };
  }
}

export function resolve(settings: Settings, registry: Registry): Resolved {
  const reader = new Reader(settings);
  const version = reader.text("v") ?? String(LINK_VERSION);
  if (version !== String(LINK_VERSION)) {
    reader.problems.push({
      message: `This link has format version ${quote(version)}, and this Walkerlab reads version ${LINK_VERSION}. Open it in a newer release.`,
    });
  }

  const id = reader.id(
    "target",
    "target",
    registry.targets.map((each) => each.id),
    registry.targets[0].id,
  );
  const entry = registry.targets.find((each) => each.id === id)!;
  const target = readTarget(reader, entry);
  reader.subject = { dim: target.coordinates.length, offers: entry.offers };
  const lanes = LANE_KEYS.filter((key, k) => k === 0 || reader.text(key) !== undefined).map((key) =>
    readLane(reader, key, registry.samplers, entry),
  );

  const { ensembles } = reader.group(
    "",
    { ensembles: RUN_KEYS.ensembles },
    { ensembles: entry.suggested.ensembles ?? (RUN_KEYS.ensembles.default as number) },
  );
  const { ensembles: _, ...rest } = RUN_KEYS;
  const ess = reader.optional("ess", ESS);
  const suggested = ess === undefined ? target.suggested : frugal(target, lanes, ensembles, ess);
  const preferred = {
    walkers: defaultWalkers({ ...target, suggested }, lanes, ensembles),
    warmup: Math.max(
      suggested.warmup,
      ...lanes.map(({ traits }) => traits.requirements.recommendedWarmup ?? 0),
    ),
  };
  // A key that is not known is answered with the nearest that is, so the leading names are always read.
  const placed = target.names.filter(
    (name, j) => j < VIEW_KEYS.x.max || Object.hasOwn(settings, `start.${name}`),
  );
  const start = placed.flatMap((name) => {
    const value = reader.optional(`start.${name}`, START_COORDINATE);
    return value === undefined ? [] : [[name, value] as const];
  });
  const preset: Preset = {
    target,
    lanes,
    ensembles,
    ...reader.group("", rest, preferred),
    ...reader.group("", QUIET_KEYS),
    steps: reader.optional("steps", STEPS),
    ess,
    start: Object.fromEntries(start),
  };
  const shown = Math.min(target.names.length, VIEW_KEYS.x.max);
  // The axes of a stand-in cannot be judged.
  const max = reader.problems.length > 0 && entry.defaultsFor ? VIEW_KEYS.x.max : shown;
  const axes = {
    x: { ...VIEW_KEYS.x, max },
    y: { ...VIEW_KEYS.y, max, default: Math.min(2, shown) },
  };
  const view = reader.group(
    VIEW_PREFIX,
    { ...VIEW_KEYS, ...axes },
    {
      mode: lanes.length > 1 ? "race" : "watch",
      chart: lanes[0].traits.schedule.screens ? "stages" : "trace",
      sweep: sweepsOf(preset)[0],
    },
  );
  reader.reportUnknownKeys();
  // A conflict among stand-in values would only confuse.
  const problems = reader.problems.length > 0 ? reader.problems : findConflicts(preset);
  return { preset, view, problems, defaults: reader.defaults };
}

/** Throws an `InputError` unless the link can be run. */
export function checkedPreset(link: string | Settings, registry: Registry): Preset {
  const { preset, problems } = resolve(typeof link === "string" ? parseLink(link) : link, registry);
  if (problems.length > 0) throw new InputError(problems);
  return preset;
}

/** Every value that affects the draws, so that a link outlives changes to the defaults. */
export function serialise(preset: Preset): Settings {
  const under = (prefix: string, values: object) =>
    Object.entries(values).map(([name, value]) => [prefix + name, value]);
  const { walkers, ensembles, warmup, steps, ess, thin, seed, init, engine } = preset;
  const quiet = Object.entries(QUIET_KEYS).map(([key, spec]) => [
    key,
    preset[key as keyof typeof QUIET_KEYS],
    spec.default,
  ]);
  const entries = [
    ["v", LINK_VERSION],
    ["target", preset.target.entry.id],
    ...under("target.", preset.target.params),
    ...preset.lanes.flatMap(({ key, entry, params, tempering }) => [
      [key, entry.id],
      ...under(`${key}.`, { ...params, ...(tempering.temperatures > 1 && tempering) }),
    ]),
    ...under("", { walkers, ensembles, warmup, steps, ess, thin, seed, init }),
    ...under("start.", preset.start),
    ...quiet.filter(([, value, initial]) => value !== initial),
    ["engine", engine],
  ];
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).map(([key, value]) => [key, String(value)]),
  );
}

export const linkOf = (preset: Preset) => formatLink(serialise(preset));

/** Says how many of the first lane's walkers move at once. */
export const groupSizeOf = ({ walkers, lanes }: Preset) =>
  walkers / Math.min(lanes[0].traits.schedule.groups, walkers);

/** Gives the preset that runs one lane of a race by itself. */
export const alone = (preset: Preset, lane: Lane): Preset => ({
  ...preset,
  lanes: [{ ...lane, key: LANE_KEYS[0] }],
  race: QUIET_KEYS.race.options[0],
});

export function buildTarget({
  target: { entry, params, coordinates: names },
  skew,
  seed,
}: Pick<Preset, "target" | "skew" | "seed">): Target {
  const target = targetOf(entry.build(params, seed), names);
  return skew === 0 ? target : skewed(target, skew);
}
