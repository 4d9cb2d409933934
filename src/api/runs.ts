/** This is how the page and the command reach starting, advancing and summarising runs. */
export type { Diagnosis } from "../diagnostics/diagnose.ts";
export type { EngineId } from "../engines/engine.ts";
export type { Finding } from "../entries/findings.ts";
export { watchingSetUp, type SetUp } from "../numerics/progress.ts";
export { cpuAdvantage } from "../runtime/cpu-advantage.ts";
export { evaluatePreset, type Evaluation } from "../runtime/evaluate.ts";
export { Race } from "../runtime/race.ts";
export type { Run, Saved } from "../runtime/run.ts";
export { checkWorkers, complete } from "../runtime/sample.ts";
export { efficiencyOf, RANKED, summarising, type Summary } from "../runtime/summary.ts";
export { planSweep, type SweepPoint } from "../runtime/sweep.ts";
export { openShard } from "../runtime/workers/open-shard.ts";
export type { ShardInit, WorkerFactory } from "../runtime/workers/pool.ts";
export type { ShardApi } from "../runtime/workers/shard.ts";
export type { MoveTrace } from "../samplers/core/move-tracer.ts";
export type { Assimilation, StageCounts } from "../samplers/core/report.ts";
export { OUTCOME } from "../samplers/core/status.ts";
export type { Schedule, Traits } from "../samplers/core/traits.ts";
