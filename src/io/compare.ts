/** This module compares runs, whether they are in memory or saved. */
import { compareCandidates, type Candidate, type Comparison } from "../diagnostics/comparison.ts";
import { diagnose, type Diagnosis } from "../diagnostics/diagnose.ts";
import type { Draws } from "../diagnostics/draws.ts";
import { validated, type Validated } from "../diagnostics/loo.ts";
import { InputError } from "../entries/input-error.ts";
import { validateFiles } from "./chains.ts";

/**
 * This is what `sample()` gave, some draws, or the bytes of a CSV or NPZ file. In Node it may also be the path of a file,
 * NetCDF included, or the paths of one run's chains.
 */
export type SavedRun = { summary: Diagnosis; draws: Draws } | Draws | Uint8Array | string | string[];

/** The keys name the runs. In an array, a run is named by its path or its place. */
export type SavedRuns = Record<string, SavedRun> | SavedRun[];

type PathReader = (paths: string[]) => Validated;

export const pathsOf = (run: SavedRun): string[] => [run].flat().filter((each) => typeof each === "string");

function validate(name: string, run: SavedRun, readPaths?: PathReader): Validated {
  if (run instanceof Uint8Array) return validateFiles([{ name, bytes: run }]);
  const paths = pathsOf(run);
  if (paths.length > 0 && readPaths) return readPaths(paths);
  if (typeof run === "object" && run !== null) {
    if ("summary" in run && "draws" in run) return validated(run.summary, run.draws);
    if ("names" in run) return validated(diagnose(run), run);
  }
  throw new InputError(
    `${name} is not a run. Give all that sample() returned, its draws, the bytes of a file, or in Node its path.`,
  );
}

export function compareWith(runs: SavedRuns, readPaths?: PathReader): Comparison {
  const named = Array.isArray(runs)
    ? runs.map((run, k) => [pathsOf(run).join(",") || `run ${k + 1}`, run] as const)
    : Object.entries(typeof runs === "object" && runs !== null ? runs : {});
  if (named.length < 2)
    throw new InputError("A comparison needs at least two runs. Give one for each model.");
  // Only one file's draws are held at a time.
  function* candidates(): Generator<Candidate> {
    for (const [name, run] of named) yield { name, ...validate(name, run, readPaths) };
  }
  return compareCandidates(candidates());
}

/** Ranks runs of several models on the same observations by PSIS-LOO. Bad input rejects with an `InputError`. */
export const compare = async (runs: SavedRuns): Promise<Comparison> => compareWith(runs);
