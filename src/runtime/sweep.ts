/** Runs each sampler of a link at several values of one parameter. */
import { edited } from "../config/edits.ts";
import type { Settings } from "../config/link.ts";
import { alone, resolve, type Lane, type Preset, type View } from "../config/preset.ts";
import { ALL_ENTRIES, presetOf } from "../config/all-entries.ts";
import { InputError, messageOf, setTo } from "../entries/input-error.ts";
import { Run } from "./run.ts";
import { efficiencyOf, summarise, type Summary } from "./summary.ts";

export interface SweepPoint {
  lane: number;
  value: number;
  acceptance?: number | null;
  efficiency?: ReturnType<typeof efficiencyOf>;
  /** The run was judged ok. */
  reliable: boolean;
  /** This says why it could not run, or is not reliable. */
  remark?: string;
}

const POINTS = 6;
const FIRST_STEPS = 250;
/** Without `steps`, a point runs until it is long enough to judge, or for about this long. */
const SECONDS_PER_POINT = 2;

/** Gives the link key that a sweep varies, and the value that stands for none of it. */
function sweptKey(sweep: View["sweep"], { target }: Preset, lane: Lane): { key: string; origin: number } {
  if (sweep === "walkers") return { key: "walkers", origin: 0 };
  if (sweep === "step") {
    const specs = Object.entries(lane.entry.params);
    const found =
      specs.find(([, { kind }]) => kind === "step") ?? specs.find(([, { kind }]) => kind === "real");
    if (!found) {
      throw new InputError([
        {
          message: `${lane.entry.id} takes no step to sweep. Take another sampler.`,
          fix: setTo(lane.key, "hamiltonian-walk"),
        },
      ]);
    }
    const [name, spec] = found;
    // The stretch move stands still at a = 1.
    return { key: `${lane.key}.${name}`, origin: "min" in spec ? Math.floor(spec.min) : 0 };
  }
  const name = sweep === "dimension" ? "dim" : sweep;
  if (!(name in target.entry.params)) {
    throw new InputError([
      {
        message: `${target.entry.name} has no ${sweep} to sweep. The rotated Gaussian has.`,
        fix: {
          label: "Use the rotated Gaussian",
          patch: {
            ...Object.fromEntries(Object.keys(target.params).map((key) => [`target.${key}`, undefined])),
            target: "gaussian",
          },
        },
      },
    ]);
  }
  return { key: `target.${name}`, origin: 0 };
}

/** Plans the runs of a sweep, in order. Throws an `InputError` if the target lacks the parameter. */
export function planSweep(settings: Settings) {
  const { preset, view } = resolve(settings, ALL_ENTRIES);
  const round =
    { dimension: Math.round, walkers: (x: number) => 2 * Math.round(x / 2) }[view.sweep as string] ??
    ((x: number) => Number(x.toPrecision(2)));
  const values = new Set(
    Array.from({ length: POINTS }, (_, k) => round(view.from * (view.to / view.from) ** (k / (POINTS - 1)))),
  );
  return [...values].flatMap((value) =>
    preset.lanes.map((each, lane) => {
      const { key, origin } = sweptKey(view.sweep, preset, each);
      return { lane, value, settings: edited(settings, { [key]: String(origin + value) }, ALL_ENTRIES) };
    }),
  );
}

async function measure(preset: Preset): Promise<Summary> {
  const run = await Run.start(preset);
  try {
    await run.advance(preset.warmup + (preset.steps ?? FIRST_STEPS * preset.thin));
    for (;;) {
      const summary = summarise(run);
      const tooShort = summary.warnings.some(({ code }) =>
        ["too-short", "high-rhat", "low-ess"].includes(code),
      );
      if (!tooShort || run.remaining === 0 || run.record.seconds > SECONDS_PER_POINT) return summary;
      await run.advance(Math.min(3 * run.record.sampling.iterations, run.iterationsIn(SECONDS_PER_POINT)));
    }
  } finally {
    run.dispose();
  }
}

export async function* sweep(settings: Settings): AsyncGenerator<SweepPoint> {
  for (const { lane, value, settings: own } of planSweep(settings)) {
    try {
      const preset = presetOf(own);
      const summary = await measure(alone(preset, preset.lanes[lane]));
      const { acceptance, verdict, warnings } = summary;
      yield {
        lane,
        value,
        acceptance,
        efficiency: efficiencyOf(summary),
        reliable: verdict === "ok",
        remark: warnings[0]?.message,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      yield { lane, value, reliable: false, remark: messageOf(error) };
    }
  }
}
