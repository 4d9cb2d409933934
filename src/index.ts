/** The library. Everything exported here is kept working in later releases. */
import { diagnose as diagnoseWith, type Diagnosis } from "./diagnostics/diagnose.ts";
import type { Draws } from "./diagnostics/draws.ts";

export type { Diagnosis, ParameterSummary } from "./diagnostics/diagnose.ts";
export type { Draws } from "./diagnostics/draws.ts";
export { catalog, type Catalog, type CatalogEntry } from "./run/catalog.ts";
export { InputError } from "./entries/problems.ts";
export { sample, type Progress, type SampleOptions, type SampleResult } from "./run/sample.ts";
export type { OwnTarget } from "./targets/own/function.ts";
export type { Summary } from "./run/summary.ts";

/** Summarises draws, and says whether they can be trusted. */
export const diagnose = (draws: Draws): Diagnosis => diagnoseWith(draws);
