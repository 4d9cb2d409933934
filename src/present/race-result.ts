/** This module names the lanes of a race, and says which has won. */
import { least, range } from "d3-array";
import type { Lane, Preset } from "../config/preset.ts";
import type { Param } from "../entries/params.ts";
import { TEMPERING } from "../samplers/wrappers/tempering.ts";
import { digits } from "../numerics/format.ts";
import { efficiencyOf, essErrorOf, type Summary } from "../runtime/summary.ts";
import { averageOf } from "./race-table.ts";
import { ranked } from "./ranking.ts";
import { isBiased } from "./summary-table.ts";

/** Lanes with the same sampler are told apart by the settings in which they differ, or else by their numbers. */
export function laneNames(lanes: Lane[]): string[] {
  const valuesOf = ({ params, tempering }: Lane): Lane["params"] => ({
    ...params,
    temperatures: tempering.temperatures,
  });
  const names = lanes.map((lane) => {
    const twins = lanes.filter(({ entry }) => entry.id === lane.entry.id);
    const differences = Object.entries<Param>({ ...lane.entry.params, ...TEMPERING })
      .filter(
        ([key, { kind }]) =>
          kind !== "text" && twins.some((twin) => valuesOf(twin)[key] !== valuesOf(lane)[key]),
      )
      .slice(0, 2)
      .map(([key]) => `${key} = ${valuesOf(lane)[key]}`);
    const title = twins.length > 1 ? lane.entry.titleOf?.(lane.params) : undefined;
    const marks = title ? [title, ...differences] : differences;
    return marks.length > 0 ? `${lane.entry.name} (${marks.join(", ")})` : lane.entry.name;
  });
  return names.map((name, k) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (lane ${k + 1})`,
  );
}

export interface RaceResult {
  /** This is the index of the lane that is ahead, if one clearly is. */
  winner?: number;
  text: string;
}

function filterResult(names: string[], summaries: Summary[]): RaceResult {
  const errorOf = (k: number) => averageOf(summaries[k], "error") ?? NaN;
  const best = least(range(summaries.length), errorOf);
  if (best === undefined) return { text: "No winner yet: the filters have seen no observation." };
  const claim = `${names[best]} has the least error, ${digits(2)(errorOf(best))}`;
  if (summaries.some((_, k) => k !== best && errorOf(k) === errorOf(best)))
    return { text: `No winner: ${claim}, but not alone.` };
  return summaries[best].verdict === "bad"
    ? { text: `No winner: ${claim}, but is not to be trusted.` }
    : { winner: best, text: `${claim}.` };
}

/** Only a lane that is judged ok can win, and only by more than the Monte Carlo error of its ESS. */
export function raceResult(preset: Preset, summaries: Summary[]): RaceResult {
  const names = laneNames(preset.lanes);
  if (summaries[0]?.filter) return filterResult(names, summaries);
  const [measure, unit] =
    preset.race === "time" ? (["perSecond", "second"] as const) : (["perEvaluation", "evaluation"] as const);
  const scoreOf = (k: number) => {
    const efficiency = efficiencyOf(summaries[k]);
    if (!efficiency) return undefined;
    return { value: efficiency[measure], error: essErrorOf(efficiency.ess, preset.walkers, preset.lanes[k]) };
  };
  const lanes = range(summaries.length);
  const isOk = (k: number) => summaries[k].verdict === "ok";
  const reliable = ranked(lanes.filter(isOk), scoreOf);
  if (!reliable) return { text: "No winner: no lane has been judged reliable." };

  const { best, level } = reliable;
  if (level.length > 0) {
    const tied = [best, ...level].sort().map((k) => names[k]);
    return { text: `Too close to call in ESS per ${unit}, within Monte Carlo error: ${tied.join(" and ")}.` };
  }
  // A lane that only needs more steps may yet prove the better.
  const hopeful = lanes.filter((k) => summaries[k].verdict === "unsure" && !isBiased(summaries[k]));
  const rivals = lanes.filter((k) => k !== best && (isOk(k) || hopeful.includes(k)));
  const next = ranked(rivals, scoreOf)?.best;
  if (next === undefined) return { winner: best, text: `${names[best]} is the only reliable lane.` };
  const lead = scoreOf(best)!.value / scoreOf(next)!.value;
  if (lead <= 1) return { text: `No winner: ${names[next]} may be ahead, but is not yet reliable.` };
  const times = `${isOk(next) ? "" : "about "}${Number(lead.toPrecision(lead < 1.1 ? 3 : 2))} times`;
  return { winner: best, text: `${names[best]} has ${times} the ESS per ${unit} of ${names[next]}.` };
}
