/** In Node the library is the same, but can use worker threads and read files. */
import type { Comparison } from "../diagnostics/comparison.ts";
import type { SavedRuns } from "../io/compare.ts";
import { sampleOn, type SampleOptions, type SampleResult } from "../runtime/sample.ts";
import { compareSaved } from "./compare.ts";
import { workerFactory } from "./workers.ts";

export * from "../index.ts";

/** Ranks runs of several models on the same observations by PSIS-LOO. */
export const compare = (runs: SavedRuns): Promise<Comparison> => compareSaved(runs);

/** Runs a link to its end. Bad input rejects with an `InputError`. */
export const sample = (options?: SampleOptions | string): Promise<SampleResult> =>
  sampleOn(workerFactory, options);
