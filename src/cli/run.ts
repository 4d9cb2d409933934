import { constants } from "node:os";
import { openNodeEngine } from "../node/gpu.ts";
import { workerFactory } from "../node/workers.ts";
import { InputError, linkOf, presetOf, quote, type Preset } from "../api/links.ts";
import { checkWorkers, complete, type Race } from "../api/runs.ts";
import { percent, whole } from "../api/views.ts";
import { DrawFile } from "./draw-file.ts";
import { isNetcdf, loadHdf5 } from "../node/hdf5.ts";
import { settingsOf, tellReading, type ModelFlags } from "./inputs.ts";
import { summaryText } from "./report.ts";
import { print, progressLine } from "./terminal.ts";

const MARK_MS = 10_000;
const STOPS = ["SIGINT", "SIGTERM"] as const;

export interface Flags extends ModelFlags {
  json?: boolean;
  out?: string;
  format?: string;
  ensemble?: string;
  workers?: string;
  resume?: boolean;
}

/** Narrows the preset to the one ensemble that `text` numbers. */
function partOf(preset: Preset, text: string): Preset {
  if (preset.ess !== undefined)
    throw new InputError(
      "ess is judged from all the ensembles together, so it cannot go with --ensemble. Give steps in its place.",
    );
  const number = /^\d+$/.test(text) ? Number(text) : NaN;
  if (!(number >= 1 && number <= preset.ensembles))
    throw new InputError(
      `--ensemble must be from 1 to ${preset.ensembles}, which is how many the link has, not ${quote(text)}.`,
    );
  return { ...preset, ensembles: 1, skipped: number - 1 };
}

/** Marks the file now and then, and when the run is told to stop. */
function marking(file: DrawFile): { between(race: Race): Promise<void>; release(): void } {
  let [due, signal]: [number, NodeJS.Signals?] = [performance.now() + MARK_MS];
  const hear = (heard: NodeJS.Signals) =>
    signal ? process.exit(128 + constants.signals[heard]) : (signal = heard);
  let listening = false;
  return {
    async between({ leader }) {
      // Until the loop turns, nothing could be saved, and a signal should act at once.
      if (!listening) for (const name of STOPS) process.on(name, hear);
      listening = true;
      const began = performance.now();
      if (!signal && began < due) return;
      await file.mark(leader);
      due = performance.now() + Math.max(MARK_MS, 20 * (performance.now() - began));
      if (!signal) return;
      console.error("\nwalkerlab: stopped. Add --resume to the same command to go on.");
      hear(signal);
    },
    release: () => STOPS.forEach((name) => process.off(name, hear)),
  };
}

export async function run(link: string, flags: Flags): Promise<void> {
  const { json, out, ensemble, resume = false } = flags;
  if (resume && out === undefined)
    throw new InputError("--resume goes on with a file. Give the same --out as before.");
  if (flags.format !== undefined && out === undefined)
    throw new InputError("--format says how draws are written. Give --out FILE too.");
  const workers = flags.workers === undefined ? undefined : Number(flags.workers);
  checkWorkers("--workers", workers);
  const asked = presetOf(settingsOf(link, flags));
  const preset = ensemble === undefined ? asked : partOf(asked, ensemble);
  const file =
    out === undefined
      ? undefined
      : new DrawFile(out, preset, asked, {
          resume,
          format: flags.format,
          inputs: [flags.model, flags.data, flags.move].filter((path) => path !== undefined),
          hdf5: isNetcdf(out) ? await loadHdf5() : undefined,
        });
  tellReading(preset);
  const progress = progressLine();
  const marks = file?.resumable ? marking(file) : undefined;
  let threads = 1;
  const summary = await complete(
    preset,
    {
      workerFactory: workerFactory(workers),
      openEngine: openNodeEngine,
      saved: file?.saved,
      async between(race) {
        if (race.leader.executor.pool.size > threads) {
          threads = race.leader.executor.pool.size;
          progress.clear();
          console.error(`Using ${threads} threads.`);
        }
        await marks?.between(race);
      },
      onStep: file && (({ positions, ...statistics }) => file.step(positions, statistics)),
      onSetUp: ({ label, share }) => progress.show(`${label}: ${percent(share)}`),
      onProgress: ({ iteration, total }) =>
        progress.show(
          `Iteration ${whole(iteration)} of ${preset.ess === undefined ? "" : "at least "}${whole(total)}`,
        ),
    },
    (race) => race.summary(),
  ).finally(progress.clear);
  marks?.release();
  file?.end();
  // Only the whole link, with the flag, repeats a part.
  print(
    ensemble === undefined ? summary : { ...summary, link: linkOf({ ...asked, steps: summary.steps }) },
    json,
    summaryText,
  );
}
