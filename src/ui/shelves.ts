/** The entries that this thread has loaded. A link needs only a shelf or two, and the rest can follow its first walkers. */
import { InputError } from "../entries/problems.ts";
import { LANE_KEYS } from "../run/keys.ts";
import type { Settings } from "../run/link.ts";
import type { Registry } from "../run/preset.ts";
import { basicSamplers } from "../samplers/basic.ts";
import * as analytic from "../targets/analytic/index.ts";
import type { TargetEntry } from "../targets/target.ts";

type Families = Record<string, TargetEntry[]>;

interface Shelf {
  /** Only a hint: a target that no shelf claims is looked for on them all. */
  claims: RegExp;
  load(): Promise<{ families: Families }>;
}

const SHELVES: Shelf[] = [
  { claims: /^(formula|stan)$/, load: () => import("../targets/own/index.ts") },
  { claims: /^(stamps|lgcp)$/, load: () => import("../targets/statistical/index.ts") },
  { claims: /^(bimodal|linear|elliptic)-/, load: () => import("../targets/inverse/index.ts") },
  {
    claims: /^(groundwater|darcy-kl|thermal-fin|laminar-jet|.*-coefficient|stochastic-ns)$/,
    load: () => import("../targets/pde/index.ts"),
  },
  { claims: /^scatter-/, load: () => import("../targets/scattering/index.ts") },
  {
    claims: /^(oil|richards|soil|compressible|well|heat|channel|event)|-(gmsfem|pod)$/,
    load: () => import("../targets/multiscale/index.ts"),
  },
];

export interface Loaded extends Registry {
  /** The targets, in the gallery's order. */
  families: Families;
}

const taken = new Map<Shelf, Families>();

function gathered(samplers: Loaded["samplers"]): Loaded {
  const families: Families = Object.assign(
    {},
    analytic.families,
    ...SHELVES.map((shelf) => taken.get(shelf)),
  );
  return { families, targets: Object.values(families).flat(), samplers };
}

let latest = gathered(basicSamplers);

// Each part joins as it arrives, since a link may name it while others are still on their way.
async function takeShelf(shelf: Shelf): Promise<void> {
  taken.set(shelf, (await shelf.load()).families);
  latest = gathered(latest.samplers);
}

async function takeSamplers(): Promise<void> {
  latest = gathered((await import("../samplers/index.ts")).samplers);
}

/** A new value whenever there are more. */
export const loaded = () => latest;

/** What has still to be loaded for a link, or without one for all. */
function missing(settings?: Settings): (() => Promise<unknown>)[] {
  const lacks = (entries: { id: string }[], key: string) =>
    !settings || (key in settings && entries.every(({ id }) => id !== settings[key]));
  const left = lacks(latest.targets, "target") ? SHELVES.filter((shelf) => !taken.has(shelf)) : [];
  const claiming = left.filter(({ claims }) => settings && claims.test(settings.target));
  const further = latest.samplers === basicSamplers && LANE_KEYS.some((key) => lacks(latest.samplers, key));
  return [
    ...(claiming.length > 0 ? claiming : left).map((shelf) => () => takeShelf(shelf)),
    ...(further ? [takeSamplers] : []),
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
