/** The library as Node sees it: the same, with helper threads. */
import { sampleOn, type SampleOptions, type SampleResult } from "../run/sample.ts";
import { threadsOf } from "./threads.ts";

export * from "../index.ts";

/** Runs a link to its end. Bad input rejects with an `InputError`. */
export const sample = (options?: SampleOptions | string): Promise<SampleResult> =>
  sampleOn(threadsOf, options);
