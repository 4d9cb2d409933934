/** This module checks whether values that are each allowed can also run together. Nothing here builds or allocates. */
import { BUFFER_LIMIT } from "../engines/engine.ts";
import { FEATURES, type Feature } from "../entries/entry.ts";
import { STATUS_WIDTH } from "../samplers/core/status.ts";
import type { Lane, Preset } from "./preset.ts";
import { remove, setTo, type Problem } from "../entries/input-error.ts";

const count = (n: number) => n.toLocaleString("en-US");
export const mebibytes = (values: number) => `${count(Math.ceil(values / 2 ** 18))} MiB`;
const roundUp = (n: number, multiple: number) => Math.ceil(n / multiple) * multiple;

const roundDown = (n: number, multiple: number) => Math.floor(n / multiple) * multiple;

/** The number of walkers must be a multiple of this. */
export function walkersUnit(lanes: Lane[]): number {
  const counts = lanes.map(({ traits }) => traits.schedule.groups).filter(Number.isFinite);
  const step = Math.max(1, ...counts);
  let unit = step;
  while (counts.some((groups) => unit % groups !== 0)) unit += step;
  return unit;
}

/** Each walker's position and status, at every temperature, must fit in a buffer. */
const valuesPerWalker = (dim: number, lanes: Lane[]) =>
  Math.max(dim, STATUS_WIDTH) * Math.max(...lanes.map(({ tempering }) => tempering.temperatures));

const maxWalkers = (dim: number, lanes: Lane[], ensembles: number) =>
  roundDown(BUFFER_LIMIT / (valuesPerWalker(dim, lanes) * ensembles), walkersUnit(lanes));

export function defaultWalkers(target: Preset["target"], lanes: Lane[], ensembles: number): number {
  const dim = target.coordinates.length;
  const requirements = lanes.map(({ traits }) => traits.requirements);
  const unit = walkersUnit(lanes);
  // The suggestion suits low dimensions; in high ones fewer walkers keep an iteration quick.
  const suggested = Math.min(
    target.suggested.walkers,
    Math.ceil(2 ** 14 / dim),
    ...requirements.map(({ maxUsefulWalkers }) => maxUsefulWalkers ?? Infinity),
  );
  const wanted = Math.max(
    suggested,
    ...requirements.flatMap(({ minWalkers, recommendedWalkers }) => [minWalkers, recommendedWalkers ?? 0]),
  );
  const caps = requirements.map((each) => roundDown(each.maxWalkers ?? Infinity, unit));
  return Math.max(
    unit,
    Math.min(roundUp(wanted, unit), maxWalkers(target.names.length, lanes, ensembles), ...caps),
  );
}

/** A skewed target's prior is no longer standard normal. */
export const offersOf = ({ target, skew }: Pick<Preset, "target" | "skew">): Feature[] =>
  target.entry.offers.filter(
    (feature) => skew === 0 || (feature !== "gaussian-prior" && feature !== "gauss-newton"),
  );

export const canTemper = ({ traits: { schedule } }: Lane) => !schedule.resamples && !schedule.screens;

function laneConflict(preset: Preset, lane: Lane): Problem | undefined {
  const { key, entry, traits, params } = lane;
  const unit = walkersUnit([lane]);
  const { walkers, target } = preset;
  const dim = target.coordinates.length;
  const missing = traits.requirements.needs.filter((feature) => !offersOf(preset).includes(feature));
  const cleared = Object.fromEntries(Object.keys(params).map((name) => [`${key}.${name}`, undefined]));
  const other = { label: "Use auto", patch: { ...cleared, [key]: "auto" } };
  const conflict = entry.validate?.(params, dim);
  if (conflict)
    return { message: `${entry.id}: ${conflict}`, fix: { label: "Use the defaults", patch: cleared } };
  if (target.entry.offers.includes("dynamics") && !traits.requirements.needs.includes("dynamics"))
    return {
      message: `${target.entry.id} moves in time, so ${entry.id} has no one density to sample. Take a filter.`,
      fix: other,
    };
  if (!canTemper(lane) && lane.tempering.temperatures > 1)
    return {
      message: `${entry.id} ${traits.schedule.screens ? "keeps several models of each walker" : "resamples its walkers"}, so it cannot also swap walkers between temperatures. Use one temperature.`,
      fix: {
        label: "Use one temperature",
        patch: { [`${key}.temperatures`]: undefined, [`${key}.hottest`]: undefined },
      },
    };
  if (missing.length > 0) {
    const what = `${preset.skew === 0 ? "" : "the skewed "}${target.entry.id}`;
    return {
      message: `${entry.id} needs ${missing.map((feature) => FEATURES[feature]).join(" and ")}, which ${what} does not offer. Take another sampler or target.`,
      fix: other,
    };
  }
  if (dim > (traits.requirements.maxDim ?? Infinity)) {
    return {
      message: `${entry.id} is limited to ${traits.requirements.maxDim} dimensions, and this target has ${dim}. Lower the dimension, or take another sampler.`,
      fix: other,
    };
  }
  if (walkers < traits.requirements.minWalkers) {
    const recommended = defaultWalkers(target, preset.lanes, preset.ensembles);
    const remedy = recommended >= traits.requirements.minWalkers ? setTo("walkers", recommended) : undefined;
    return {
      message: `Too few walkers: ${entry.id} needs at least ${roundUp(traits.requirements.minWalkers, unit)} in ${dim} dimension${dim > 1 ? "s" : ""} to reach the whole space, and has ${walkers}. Raise walkers${remedy ? "" : ", and lower ensembles to make room"}.`,
      fix: remedy,
    };
  }
  if (walkers > (traits.requirements.maxWalkers ?? Infinity)) {
    return {
      message: `${entry.id} is limited to ${traits.requirements.maxWalkers} walkers, and has ${count(walkers)}. Lower walkers.`,
      fix: setTo("walkers", traits.requirements.maxWalkers!),
    };
  }
  if (walkers % unit !== 0) {
    const rule =
      unit === 2
        ? "equal halves, so walkers must be even"
        : `${unit} equal groups, so walkers must be a multiple of ${unit}`;
    return {
      message: `${entry.id} splits its ensemble into ${rule}, not ${walkers}.`,
      fix: setTo("walkers", roundUp(walkers, unit)),
    };
  }
  return undefined;
}

function startConflict(preset: Preset): Problem | undefined {
  const { init, target } = preset;
  const derived = Object.keys(preset.start).find((name) => !target.coordinates.includes(name));
  if (derived) {
    return {
      message: `${derived} follows from the other parameters, so the start cannot be set in it. Set theirs.`,
      fix: remove(`start.${derived}`),
    };
  }
  if (init !== "exact" && init !== "prior") return undefined;
  const feature = init === "exact" ? "exact-draws" : "gaussian-prior";
  if (!offersOf(preset).includes(feature)) {
    return {
      message: `init=${init} needs ${FEATURES[feature]}, which ${target.entry.id} does not offer. Use default, ball or wide.`,
      fix: setTo("init", "default"),
    };
  }
  if (Object.keys(preset.start).length > 0 || preset.spread !== 1) {
    return {
      message: `A start drawn with init=${init} cannot also be moved or spread. Use default, ball or wide.`,
      fix: setTo("init", "default"),
    };
  }
  return undefined;
}

export function findConflicts(preset: Preset): Problem[] {
  const { walkers, ensembles, lanes, target, steps, thin } = preset;
  // What is reported of each walker needs room too.
  const dim = target.names.length;
  const problems = [...lanes.map((lane) => laneConflict(preset, lane)), startConflict(preset)];
  const most = maxWalkers(dim, lanes, ensembles);
  if (walkers > most) {
    problems.push({
      message:
        `${count(ensembles)} × ${count(walkers)} walkers in ${count(dim)} dimensions need ${mebibytes(ensembles * walkers * valuesPerWalker(dim, lanes))}, ` +
        `past the memory limit of ${mebibytes(BUFFER_LIMIT)}. Use at most ${count(most)} walkers, or fewer ensembles or dimensions.`,
      fix: setTo("walkers", most),
    });
  }
  if (preset.skew !== 0 && (dim < 2 || !target.entry.offers.includes("exact-draws"))) {
    problems.push({
      message: "skew needs a target with exact draws and at least two dimensions.",
      fix: remove("skew"),
    });
  }
  if (preset.ess !== undefined && target.entry.offers.includes("dynamics")) {
    problems.push({
      message: `Each step of ${target.entry.id} is a new observation, so more steps cannot raise its ESS. Remove ess, and add walkers for more precision.`,
      fix: remove("ess"),
    });
  }
  if (steps !== undefined && thin > steps) {
    problems.push({
      message: `thin=${thin} would store none of the ${steps} steps. Lower thin, or raise steps.`,
      fix: setTo("thin", 1),
    });
  }
  return problems.filter((problem) => problem !== undefined);
}
