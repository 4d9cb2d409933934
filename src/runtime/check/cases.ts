/** This module chooses the targets on which a sampler is checked. */
import { walkersUnit } from "../../config/feasibility.ts";
import type { Settings } from "../../config/link.ts";
import { alone, buildTarget, resolve, serialise, type Lane, type Preset } from "../../config/preset.ts";
import { defaultOf } from "../../entries/params.ts";
import { gaussian } from "../../targets/analytic/gaussian.ts";
import { rosenbrock } from "../../targets/analytic/rosenbrock.ts";
import { skewedGamma } from "../../targets/skewed-gamma.ts";
import type { Target, TargetEntry } from "../../targets/target.ts";
import { standInFor } from "./stand-in.ts";

interface Subject {
  name: string;
  entry: TargetEntry;
  settings: Settings;
  /** It is the link's own target. */
  linked?: boolean;
}

export interface Case extends Pick<Subject, "name" | "linked"> {
  /** It has the fewest walkers that the sampler takes, since faults in how they interact fade as they grow in number. */
  preset: Preset;
  /** This says why the sampler cannot run on it. */
  obstacle?: string;
}

const normal = (name: string, dim: number, condition: number): Subject => ({
  name,
  entry: gaussian,
  settings: { "target.dim": String(dim), "target.condition": String(condition) },
});

const STANDARD: Subject[] = [
  normal("Standard normal", 1, 1),
  { name: "Skewed gamma", entry: skewedGamma(2), settings: {} },
  { name: "Banana", entry: rosenbrock, settings: { "target.a": "0", "target.b": "2" } },
  normal("Correlated normal", 5, 3),
];
const STANDARD_DIMS = [1, 2, 5];

/** The link adds one to the standard ones. */
export const MAX_CASES = STANDARD.length + 1;

/** A target without exact draws is stood in for by a normal one, since a move may be right only in some dimensions. */
function linkedSubject(preset: Preset, target?: Target): Subject[] {
  const { entry, coordinates } = preset.target;
  if (!entry.offers.includes("exact-draws")) {
    if (!preset.lanes[0].traits.guarantees.unproven)
      return STANDARD_DIMS.includes(coordinates.length) ? [] : [normal("Normal", coordinates.length, 1)];
    const standIn = standInFor(target ?? buildTarget(preset));
    return [{ name: standIn.name, entry: standIn, settings: {} }];
  }
  const keys = Object.entries(serialise(preset)).filter(([key]) => /^target\.|^skew$/.test(key));
  return [{ name: entry.name, entry, settings: Object.fromEntries(keys), linked: true }];
}

/** Gives the lane's parameters that are not at their defaults. The others follow each target's dimension. */
function chosenIn({ target }: Preset, { entry, params }: Lane): Settings {
  const context = { dim: target.coordinates.length, offers: target.entry.offers, values: params };
  const chosen = Object.entries(params).filter(
    ([name, value]) => value !== defaultOf(entry.params[name], context),
  );
  return Object.fromEntries(chosen.map(([name, value]) => [`sampler.${name}`, String(value)]));
}

/** `target` is the preset's, if that has been built. */
export function casesFor(preset: Preset, lane: Lane, target?: Target): Case[] {
  const chosen = { ...chosenIn(preset, lane), seed: String(preset.seed), warmup: "0", ensembles: "1" };
  return [...STANDARD, ...linkedSubject(alone(preset, lane), target)].map(
    ({ name, entry, settings, linked }) => {
      const resolved = (more: Settings) =>
        resolve({ ...settings, ...chosen, ...more }, { targets: [entry], samplers: [lane.entry] });
      const { lanes } = resolved({}).preset;
      const { requirements, schedule } = lanes[0].traits;
      const unit = walkersUnit(lanes);
      const least = Math.max(requirements.minWalkers, schedule.interacting ? 2 : 1);
      const { preset: own, problems } = resolved({ walkers: String(unit * Math.ceil(least / unit)) });
      return { name, linked, preset: own, obstacle: problems[0]?.message };
    },
  );
}
