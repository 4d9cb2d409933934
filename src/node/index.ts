/** In Node the library is the same, but can use worker threads. */
import { sampleOn, type SampleOptions, type SampleResult } from "../runtime/sample.ts";
import { workerFactory } from "./workers.ts";

export * from "../index.ts";

/** Runs a link to its end. Bad input rejects with an `InputError`. */
export const sample = (options?: SampleOptions | string): Promise<SampleResult> =>
  sampleOn(workerFactory, options);
