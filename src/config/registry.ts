/**
 * This is the registry of samplers and targets. A link loads only the chunks that it names, and the rest can follow its
 * first walkers.
 */
import { InputError } from "../entries/input-error.ts";
import { LANE_KEYS } from "./keys.ts";
import type { Settings } from "./link.ts";
import type { Registry } from "./preset.ts";
import { eagerSamplers } from "../samplers/eager.ts";
import * as analytic from "../targets/analytic/index.ts";
import type { TargetEntry } from "../targets/target.ts";

type Families = Record<string, TargetEntry[]>;

interface LazyChunk {
  /** A test holds these to what the chunk exports. A target that no chunk lists is looked for in them all. */
  ids: string[];
  load(): Promise<{ families: Families }>;
}

export const TARGET_CHUNKS: LazyChunk[] = [
  { ids: ["formula", "stan"], load: () => import("../targets/own/index.ts") },
  { ids: ["stamps", "lgcp"], load: () => import("../targets/statistical/index.ts") },
  {
    ids: ["bimodal-1d", "bimodal-2d", "linear-3d", "elliptic-2param", "linear-ode"],
    load: () => import("../targets/inverse/index.ts"),
  },
  {
    ids: [
      "groundwater",
      "darcy-kl",
      "thermal-fin",
      "laminar-jet",
      "ode-coefficient",
      "robin-coefficient",
      "stochastic-ns",
    ],
    load: () => import("../targets/pde/index.ts"),
  },
  {
    ids: ["scatter-kite", "scatter-notch", "scatter-star"],
    load: () => import("../targets/scattering/index.ts"),
  },
  {
    ids: [
      "oil-cut",
      "richards",
      "soil-texture",
      "darcy-gmsfem",
      "groundwater-pod",
      "compressible-wells",
      "well-test",
      "heat-sources",
      "channel-conductivities",
      "event-location",
    ],
    load: () => import("../targets/multiscale/index.ts"),
  },
];

/** A user's move has a chunk to itself, because it brings the Stan compiler. */
const SAMPLER_CHUNKS = {
  lazy: async () => (await import("../samplers/lazy.ts")).lazySamplers,
  own: async () => [(await import("../samplers/own/own.ts")).own],
};
type SamplerChunk = keyof typeof SAMPLER_CHUNKS;

export interface Loaded extends Registry {
  /** These are the targets, in the gallery's order. */
  families: Families;
}

const arrived = new Map<LazyChunk, Families>();
const arrivedSamplers: Partial<Record<SamplerChunk, Loaded["samplers"]>> = {};

function gathered(): Loaded {
  const { lazy = [], own = [] } = arrivedSamplers;
  const samplers = [...eagerSamplers, ...lazy, ...own];
  const families: Families = Object.assign(
    {},
    analytic.families,
    ...TARGET_CHUNKS.map((chunk) => arrived.get(chunk)),
  );
  return { families, targets: Object.values(families).flat(), samplers };
}

let latest = gathered();

// Each part joins as it arrives, since a link may name it while others are still on their way.
async function loadChunk(chunk: LazyChunk): Promise<void> {
  arrived.set(chunk, (await chunk.load()).families);
  latest = gathered();
}

async function loadSamplers(chunk: SamplerChunk): Promise<void> {
  arrivedSamplers[chunk] = await SAMPLER_CHUNKS[chunk]();
  latest = gathered();
}

/** The result is a new value whenever more has been loaded. */
export const loaded = () => latest;

/** Gives what has still to be loaded for a link, or without one for all. */
function missing(settings?: Settings): (() => Promise<unknown>)[] {
  const lacks = (entries: { id: string; aliases?: object }[], key: string) =>
    !settings ||
    (key in settings &&
      entries.every(
        ({ id, aliases = {} }) => id !== settings[key] && !Object.hasOwn(aliases, settings[key]),
      ));
  const left = lacks(latest.targets, "target") ? TARGET_CHUNKS.filter((chunk) => !arrived.has(chunk)) : [];
  const listing = left.filter(({ ids }) => settings && ids.includes(settings.target));
  // An id that the lazy chunk lacks too is a slip, and its remedy is sought among all the samplers.
  const chunkFor = (id: string): SamplerChunk => (id === "own" || arrivedSamplers.lazy ? "own" : "lazy");
  const samplerChunks = settings
    ? LANE_KEYS.filter((key) => lacks(latest.samplers, key)).map((key) => chunkFor(settings[key]))
    : (Object.keys(SAMPLER_CHUNKS) as SamplerChunk[]);
  return [
    ...(listing.length > 0 ? listing : left).map((chunk) => () => loadChunk(chunk)),
    ...samplerChunks.filter((chunk) => !arrivedSamplers[chunk]).map((chunk) => () => loadSamplers(chunk)),
  ];
}

export const isLoaded = (settings?: Settings) => missing(settings).length === 0;

/** Loads what a link names, or without one everything. */
export async function load(settings?: Settings): Promise<Loaded> {
  while (!isLoaded(settings)) {
    const outcomes = await Promise.allSettled(missing(settings).map((fetch) => fetch()));
    if (outcomes.some(({ status }) => status === "rejected"))
      throw new InputError(
        "Part of Walkerlab could not be loaded. Check the connection, and reload the page.",
      );
  }
  return latest;
}
