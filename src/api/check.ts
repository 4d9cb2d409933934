/** This is how the page and the command reach a user's move, and the check of a sampler. */
export { withMove } from "../config/move.ts";
export { compileMove, type CompiledMove } from "../models/move/compile.ts";
export { CHECK_VERDICTS, checkColumns } from "../present/check-table.ts";
export { checkPreset, type Check } from "../runtime/check/check.ts";
export type { TargetCheck } from "../runtime/check/judge.ts";
export { MOVE_EXAMPLES } from "../samplers/own/examples.ts";
