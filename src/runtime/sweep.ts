/** Runs each sampler of a link at several values of one parameter. */
import { ALL_ENTRIES, presetOf } from "../config/all-entries.ts";
import { edited } from "../config/edits.ts";
import type { Settings } from "../config/link.ts";
import { alone, resolve, type Lane, type Preset, type View } from "../config/preset.ts";
import { sweepsOf, sweptKey } from "../config/sweeps.ts";
import { InputError, messageOf } from "../entries/input-error.ts";
import { Run } from "./run.ts";
import { efficiencyOf, essErrorOf, summarise } from "./summary.ts";

export interface SweepPoint {
  lane: number;
  value: number;
  acceptance?: number | null;
  /**
   * The costs leave out warm-up, which would weigh most on the points that settle soonest. `error` is the relative
   * standard error of the ESS.
   */
  efficiency?: NonNullable<ReturnType<typeof efficiencyOf>> & { error: number };
  /** The run was judged ok. */
  reliable: boolean;
  /** This says why it could not run, or is not reliable. */
  remark?: string;
  /** This repeats the run. */
  link?: string;
}

const POINTS = 6;
const FIRST_STEPS = 250;
/** Without `steps`, a point runs until it can be judged and its ESS has this relative error, or for about this long. */
const ENOUGH = { error: 0.1, seconds: 2 };

function refusal(sweep: View["sweep"], preset: Preset, lane: Lane): InputError {
  const others = sweepsOf(preset);
  const owner = sweep === "step" ? lane.entry.name : preset.target.entry.name;
  return new InputError([
    {
      message: `${owner} has no ${sweep} to sweep. Here you can sweep ${others.join(" or ")}.`,
      fix: { label: `Sweep ${others[0]}`, patch: { "view.sweep": others[0] } },
    },
  ]);
}

/** Plans the runs of a sweep, in order. Throws an `InputError` if the target or a sampler lacks the parameter. */
export function planSweep(settings: Settings) {
  const { preset, view } = resolve(settings, ALL_ENTRIES);
  if (preset.target.entry.offers.includes("dynamics"))
    throw new InputError(
      "A sweep compares autocorrelation times, and a filter has none. To compare filters, or one filter at several settings, race them.",
    );
  const round =
    { dimension: Math.round, walkers: (x: number) => 2 * Math.round(x / 2) }[view.sweep as string] ??
    ((x: number) => Number(x.toPrecision(2)));
  const values = new Set(
    Array.from({ length: POINTS }, (_, k) => round(view.from * (view.to / view.from) ** (k / (POINTS - 1)))),
  );
  return [...values].flatMap((value) =>
    preset.lanes.map((each, lane) => {
      const swept = sweptKey(view.sweep, preset, each);
      if (!swept) throw refusal(view.sweep, preset, each);
      const patch = { [swept.key]: String(swept.origin + value) };
      return { lane, value, settings: edited(settings, patch, ALL_ENTRIES) };
    }),
  );
}

async function measure(preset: Preset): Promise<Omit<SweepPoint, "lane" | "value">> {
  const run = await Run.start(preset);
  try {
    if (preset.warmup > 0) await run.advance(preset.warmup);
    const spent = { seconds: run.record.seconds, evaluations: run.record.evaluations };
    await run.advance(preset.steps ?? FIRST_STEPS * preset.thin);
    for (;;) {
      const summary = summarise(run);
      const { acceptance, verdict, warnings, link } = summary;
      const seconds = run.record.seconds - spent.seconds;
      const evaluations = { ...summary.evaluations, density: run.record.evaluations - spent.evaluations };
      const rates = efficiencyOf({ ...summary, seconds, evaluations });
      const efficiency = rates
        ? { ...rates, error: essErrorOf(rates.ess, preset.walkers, preset.lanes[0]) }
        : undefined;
      const tooShort =
        warnings.some(({ code }) => ["too-short", "high-rhat", "low-ess"].includes(code)) ||
        (verdict === "ok" && (efficiency?.error ?? 0) > ENOUGH.error);
      if (!tooShort || run.remaining === 0 || run.record.seconds > ENOUGH.seconds) {
        const reliable = verdict === "ok";
        return {
          acceptance,
          efficiency,
          reliable,
          remark: reliable ? undefined : warnings[0]?.message,
          link,
        };
      }
      await run.advance(Math.min(3 * run.record.sampling.iterations, run.iterationsIn(ENOUGH.seconds)));
    }
  } finally {
    run.dispose();
  }
}

/** `done` counts the points that are known already, as when a cancelled sweep goes on. */
export async function* sweep(settings: Settings, done = 0): AsyncGenerator<SweepPoint> {
  for (const { lane, value, settings: own } of planSweep(settings).slice(done)) {
    try {
      const preset = presetOf(own);
      yield { lane, value, ...(await measure(alone(preset, preset.lanes[lane]))) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      yield { lane, value, reliable: false, remark: messageOf(error) };
    }
  }
}
