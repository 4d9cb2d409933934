import type { Draws } from "../diagnostics/draws.ts";
import { samplers } from "../samplers/index.ts";
import { functionEntry, type OwnTarget } from "../targets/own/function.ts";
import { Reader } from "../config/key-reader.ts";
import { RUN_KEYS } from "../config/keys.ts";
import { MAX_WORKERS, type WorkerFactory } from "./workers/pool.ts";
import { stepsOf } from "../config/length.ts";
import { parseLink, type Settings } from "../config/link.ts";
import { withModel, withTargetId, type Data, type DataChoices } from "../config/model.ts";
import { withMove } from "../config/move.ts";
import type { Preset } from "../config/preset.ts";
import { presetOf } from "../config/all-entries.ts";
import { InputError, nearest } from "../entries/input-error.ts";
import { Race } from "./race.ts";
import type { RunOptions } from "./run.ts";
import type { Summary } from "./summary.ts";

export interface Progress {
  /** These count the iterations done and in all, warm-up included. With `ess`, the total is that of the next check. */
  iteration: number;
  total: number;
}

export interface Watching {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface SampleOptions extends Watching, DataChoices {
  /** This is a whole URL or just its hash. */
  link?: string;
  /** These are a link's keys as an object. They override those of `link`. */
  preset?: Record<string, string | number | undefined>;
  /** This is the text of a Stan program, in place of the link's target. */
  model?: string;
  /** The program's data are its variables, or the text or bytes of a file. */
  data?: Data;
  /** This is the text of a move, as Stan statements, for `sampler=own`. */
  move?: string;
  /** This is a function of your own, in place of the link's target. */
  target?: OwnTarget;
  /** This gives one point for each walker of each ensemble, in place of `init`. */
  start?: ArrayLike<number>[];
  /**
   * In Node, the ensembles are divided among this many workers. That never changes the draws. By default, a long run
   * takes every core.
   */
  workers?: number;
}

export interface SampleResult {
  summary: Summary;
  /** The draws are those after warm-up. A long run keeps only some walkers and steps: see `walkers` and `thin`. */
  draws: Draws;
}

const SLICE_SECONDS = 0.2;
const OPTIONS = [
  "link",
  "preset",
  "model",
  "data",
  "columns",
  "sheet",
  "decimal",
  "move",
  "target",
  "start",
  "workers",
  "signal",
  "onProgress",
];

/** Lets timers, signals and messages through. */
export const yieldToEventLoop = () => new Promise((resolve) => setTimeout(resolve));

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
      onProgress?.({ iteration: race.leader.iteration, total: race.leader.planned });
      await yieldToEventLoop();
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
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS))
    throw new InputError(
      `${name} must be a whole number from 1 to ${MAX_WORKERS}. Leave it out to use every core.`,
    );
}

/** A function is searched before its link can be resolved. A value that is not allowed is refused later, with the link's other problems. */
function searchKeysOf(settings: Settings) {
  const { seed, walkers, warmup } = RUN_KEYS;
  return new Reader(settings).group("", { seed, walkers, warmup });
}

/** Gives the keys of `link`, with those of `preset` over them. */
export function settingsIn({ link = "", preset = {}, model, data, move, target }: SampleOptions): Settings {
  const settings: Settings = parseLink(link);
  for (const [key, value] of Object.entries(preset)) if (value !== undefined) settings[key] = String(value);
  if (target !== undefined && (model ?? data) !== undefined)
    throw new InputError("Give either target, or model and data, but not both.");
  return withMove(settings, move);
}

export async function sampleOn(
  workerFactory: ((count?: number) => WorkerFactory) | undefined,
  options: SampleOptions | string = {},
): Promise<SampleResult> {
  if (typeof options === "string") return sampleOn(workerFactory, { link: options });
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) {
    const { match, close } = nearest(unknown, OPTIONS);
    throw new InputError(
      `sample() has no option ${unknown}. ${close ? `Did you mean ${match}?` : `A link's keys go in preset: { ${unknown}: … }.`}`,
    );
  }
  const { target, start, workers, signal, onProgress } = options;
  checkWorkers("workers", workers);
  const settings = settingsIn(options);
  const own = target === undefined ? undefined : await functionEntry(target, searchKeysOf(settings));
  const resolved = own
    ? presetOf(withTargetId(settings, own.id, "target"), { targets: [own], samplers })
    : presetOf(withModel(settings, options));
  return complete(
    resolved,
    { start, signal, onProgress, workerFactory: own ? undefined : workerFactory?.(workers) },
    (race) => ({
      summary: race.summary(),
      draws: race.leader.describedDraws(),
    }),
  );
}
