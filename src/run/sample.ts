import type { Draws } from "../diagnostics/draws.ts";
import { samplers } from "../samplers/index.ts";
import { functionEntry, type OwnTarget } from "../targets/own/function.ts";
import { MOST_THREADS, type Threads } from "./crew.ts";
import { parseLink, type Settings } from "./link.ts";
import { withModel, withTargetId, type Data } from "./model.ts";
import type { Preset } from "./preset.ts";
import { presetOf } from "./registry.ts";
import { InputError, nearest } from "../entries/problems.ts";
import { Race } from "./race.ts";
import type { RunOptions } from "./run.ts";
import type { Summary } from "./summary.ts";

export interface Progress {
  /** Iterations done and in all, warm-up included. */
  iteration: number;
  total: number;
}

export interface Watching {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface SampleOptions extends Watching {
  /** A whole URL or just its hash. */
  link?: string;
  /** A link's keys as an object. They override those of `link`. */
  preset?: Record<string, string | number | undefined>;
  /** The text of a Stan program, in place of the link's target. */
  model?: string;
  /** For the program: its variables, or the text or bytes of a JSON or CSV file. */
  data?: Data;
  /** A function of your own, in place of the link's target. */
  target?: OwnTarget;
  /** One point for each walker of each ensemble, in place of `init`. */
  start?: ArrayLike<number>[];
  /** In Node, the threads among which the ensembles are divided. It never changes the draws. By default, a long run takes every core. */
  workers?: number;
}

export interface SampleResult {
  summary: Summary;
  /** After warm-up. A long run keeps only some walkers and steps: see `walkers` and `thin`. */
  draws: Draws;
}

const SLICE_SECONDS = 0.2;
/** A sampler whose moves are short takes this many times the steps. */
const SHORT_MOVES = 10;
const OPTIONS = ["link", "preset", "model", "data", "target", "start", "workers", "signal", "onProgress"];

/** Off the page, a link without `steps` must still end. */
export function stepsOf({ steps, thin, target: { entry, suggested }, lanes }: Preset): number {
  const brief = entry.costly || lanes.every(({ traits }) => traits.ballistic);
  return steps ?? Math.max(suggested.steps * (brief ? 1 : SHORT_MOVES), thin);
}

/** Lets timers, signals and messages through. */
export const breathe = () => new Promise((resolve) => setTimeout(resolve));

/** Runs a preset to its end, and hands the finished race to `work`. */
export async function complete<T>(
  preset: Preset,
  options: RunOptions & Watching & { between?: (race: Race) => Promise<void> },
  work: (race: Race) => T | Promise<T>,
): Promise<T> {
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const steps = stepsOf(preset);
  const race = await Race.start(
    { ...preset, steps },
    {
      ...options,
      unwatched: true,
      onSetUp: (progress) => {
        options.onSetUp?.(progress);
        signal?.throwIfAborted();
      },
    },
  );
  try {
    while (!race.done) {
      await race.advance(SLICE_SECONDS);
      onProgress?.({ iteration: race.leader.iteration, total: preset.warmup + steps });
      await breathe();
      await options.between?.(race);
      signal?.throwIfAborted();
    }
    return await work(race);
  } finally {
    race.dispose();
  }
}

/** Runs a link to its end. Bad input rejects with an `InputError`. */
export const sample = (options?: SampleOptions | string): Promise<SampleResult> =>
  sampleOn(undefined, options);

export function checkWorkers(name: string, workers: number | undefined): void {
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MOST_THREADS))
    throw new InputError(
      `${name} must be a whole number from 1 to ${MOST_THREADS}. Leave it out to use every core.`,
    );
}

export async function sampleOn(
  threadsOf: ((count?: number) => Threads) | undefined,
  options: SampleOptions | string = {},
): Promise<SampleResult> {
  if (typeof options === "string") return sampleOn(threadsOf, { link: options });
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) {
    const { match, close } = nearest(unknown, OPTIONS);
    throw new InputError(
      `sample() has no option ${unknown}. ${close ? `Did you mean ${match}?` : `A link's keys go in preset: { ${unknown}: … }.`}`,
    );
  }
  const { link = "", preset = {}, model, data, target, start, workers, signal, onProgress } = options;
  checkWorkers("workers", workers);
  const settings: Settings = parseLink(link);
  for (const [key, value] of Object.entries(preset)) if (value !== undefined) settings[key] = String(value);
  if (target !== undefined && (model ?? data) !== undefined)
    throw new InputError("Give either target, or model and data, but not both.");
  const own = target === undefined ? undefined : await functionEntry(target);
  const resolved = own
    ? presetOf(withTargetId(settings, own.id, "target"), { targets: [own], samplers })
    : presetOf(withModel(settings, { model, data }));
  return complete(
    resolved,
    { start, signal, onProgress, threads: own ? undefined : threadsOf?.(workers) },
    (race) => ({
      summary: race.summary(),
      draws: race.leader.draws(),
    }),
  );
}
