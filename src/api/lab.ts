/** This is how the page and the command reach the solver lab: its cases, solvers and studies. */
export {
  blocksFor,
  caseOf,
  COMPARED_SOLVERS_KEY,
  MAX_COMPARED_SOLVERS,
  resolveCase,
  serialiseCase,
  solverCalled,
  solversOf,
  type Case,
  type Study,
} from "../lab/cases/case.ts";
export {
  editedCase,
  normalisedCase,
  withCoefficient,
  withExample,
  withProblem,
  withSolver,
} from "../lab/cases/edits.ts";
export { PAINT_KEY, PAINT_SIDE, serialisePaint, stroked, traced } from "../lab/cases/paint.ts";
export { inspect, type Inspection } from "../lab/inspect.ts";
export { coefficients, RANDOM_FACTOR } from "../lab/problems/coefficients.ts";
export { PROBLEMS } from "../lab/problems/index.ts";
export { ERRORS, type Errors, type Functions, type Outcome } from "../lab/problems/task.ts";
export { mediumFor, solveCase, type SolveSummary } from "../lab/solve.ts";
export { solvers } from "../lab/solvers/index.ts";
export type { ProblemId } from "../lab/solvers/solver.ts";
export {
  comparableSolvers,
  headline,
  orderOf,
  planOf,
  solvePoint,
  STUDIES,
  varies,
  type StudyPoint,
} from "../lab/study.ts";
export type { Site } from "../pde/multiscale/core/grid.ts";
export { painted } from "../pde/multiscale/media.ts";
export { errorRows, errorText, metricRows, PHASES, secondsText } from "../present/lab-tables.ts";
