/** This module checks whether a sampler keeps its target, by trials on several targets that have exact draws. */
import { alone, linkOf, type Lane, type Preset } from "../../config/preset.ts";
import { InputError } from "../../entries/input-error.ts";
import type { Target } from "../../targets/target.ts";
import { casesFor, type Case } from "./cases.ts";
import { frozenIn, judgeAll, judgeCase, type CheckVerdict, type TargetCheck } from "./judge.ts";
import { trial, type Progressing, type Trial } from "./trial.ts";

export interface Check {
  /** The sampler was put to the test, and passed. */
  exact: boolean;
  verdict: CheckVerdict;
  message: string;
  /** This is the link of the one sampler that was checked. */
  link: string;
  targets: TargetCheck[];
  /** This is the index of the target that the message rests on. */
  decisive: number;
  /** In a race, this holds the check of every lane. The other fields are those of the first that did not pass, if any. */
  lanes?: Check[];
}

/** A sweep checks one move at many points, and most of its trials are the same at each. */
const REMEMBERED = 32;
const recent = new Map<string, Trial | string>();

async function* outcomeOf({ preset, obstacle }: Case, scale: number): Progressing<Trial | string> {
  if (obstacle) return obstacle;
  const key = `${scale} ${linkOf(preset)}`;
  let outcome = recent.get(key);
  try {
    outcome ??= yield* trial(preset, scale);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    outcome = error.message;
  }
  recent.set(key, outcome);
  if (recent.size > REMEMBERED) recent.delete(recent.keys().next().value!);
  return outcome;
}

/** Runs the jobs one after another, as equal shares of the whole. */
async function* inTurn<T>(jobs: Progressing<T>[]): Progressing<T[]> {
  const results: T[] = [];
  for (const job of jobs) {
    let next = await job.next();
    for (; !next.done; next = await job.next()) yield (results.length + next.value) / jobs.length;
    results.push(next.value);
  }
  return results;
}

/** `scale` multiplies the size of each trial. */
export async function* checkingLane(
  preset: Preset,
  lane: Lane,
  scale = 1,
  target?: Target,
): Progressing<Check> {
  const { entry, traits } = lane;
  if (traits.requirements.needs.includes("dynamics") || traits.guarantees.samplesPrior)
    throw new InputError(
      `${entry.id} ${traits.guarantees.samplesPrior ? "draws from the prior" : "is a filter"}, so it has no target to keep. Check another sampler.`,
    );
  const cases = casesFor(preset, lane, target);
  const outcomes = yield* inTurn(cases.map((each) => outcomeOf(each, scale)));
  const targets = cases.map((each, k) => judgeCase(each, outcomes[k]));
  const frozen = outcomes.findIndex((outcome) => typeof outcome !== "string" && frozenIn(outcome));
  const judged = judgeAll(lane, targets, targets[frozen]);
  return { exact: judged.verdict === "exact", ...judged, link: linkOf(alone(preset, lane)), targets };
}

/** `onProgress` hears the share that is done. It may wait, or throw to end the check. */
export async function checkPreset(
  preset: Preset,
  onProgress?: (share: number) => unknown,
  scale = 1,
): Promise<Check> {
  const job = inTurn(preset.lanes.map((lane) => checkingLane(preset, lane, scale)));
  let next = await job.next();
  for (; !next.done; next = await job.next()) await onProgress?.(next.value);
  const lanes = next.value;
  return lanes.length === 1 ? lanes[0] : { ...(lanes.find(({ exact }) => !exact) ?? lanes[0]), lanes };
}
