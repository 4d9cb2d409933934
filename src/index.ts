/** This is the library. Everything exported here is kept working in later releases. */
import { diagnose as diagnoseWith, type Diagnosis } from "./diagnostics/diagnose.ts";
import type { Draws } from "./diagnostics/draws.ts";
import { validated } from "./diagnostics/loo.ts";

export type { ComparedRun, Comparison } from "./diagnostics/comparison.ts";
export type { Diagnosis, Loo, ParameterSummary } from "./diagnostics/diagnose.ts";
export type { Draws } from "./diagnostics/draws.ts";
export { catalog, type Catalog, type CatalogEntry } from "./present/catalog.ts";
export { InputError } from "./entries/input-error.ts";
export { compare, type SavedRun, type SavedRuns } from "./io/compare.ts";
export type { Check } from "./runtime/check/check.ts";
export type { CheckVerdict, TargetCheck } from "./runtime/check/judge.ts";
export { check, type CheckOptions } from "./runtime/check/library.ts";
export { evaluate, type EvaluateOptions, type Evaluation } from "./runtime/evaluate.ts";
export { sample, type Progress, type SampleOptions, type SampleResult } from "./runtime/sample.ts";
export type { OwnTarget } from "./targets/own/function.ts";
export type { Summary } from "./runtime/summary.ts";

/** Summarises draws, and says whether they can be trusted. */
export const diagnose = (draws: Draws): Diagnosis => validated(diagnoseWith(draws), draws).diagnosis;
