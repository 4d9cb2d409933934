/** Solves a case, finely and coarsely, and says how they compare. */
import { Unsolvable, UnstableStep } from "../pde/multiscale/core/failure.ts";
import { mediumOf } from "./problems/coefficients.ts";
import type { Errors, Metrics, Medium, Outcome, Phase, Task } from "./problems/task.ts";
import { formatLink } from "../config/link.ts";
import { InputError, setTo } from "../entries/input-error.ts";
import { caseOf, serialiseCase, type Case } from "./cases/case.ts";

export interface SolveSummary {
  link: string;
  solver: string;
  problem: string;
  unknowns: { fine: number; coarse: number };
  /** These are the errors at the end. */
  errors: Errors;
  /** `offline` builds the basis. `online` and `fine` each run from the coefficient to the whole solution. */
  seconds: Record<Exclude<Phase, "assembly">, number>;
  facts: Metrics;
  /** This says what `at` counts, if there is a history. */
  axis: string | null;
  history: { at: number; unknowns: number; errors: Errors }[];
}

export const mediumFor = ({ coefficient: { entry, params, random, pixels }, grid }: Case): Medium =>
  mediumOf(entry.build(grid.n, params, { seed: random.seed, pixels }), random);

function asInputError(error: Unsolvable, { solver, problem }: Case): InputError {
  if (!(error instanceof UnstableStep)) return new InputError(error.message);
  const key = "step" in solver.params ? "solver.step" : "problem.step";
  const fix = setTo(key, Number((0.9 * error.limit).toPrecision(2)));
  // A much shorter step would take more steps than are allowed, so the run keeps its number of them.
  const { step, duration } = problem.params as Partial<Record<string, number>>;
  const shrink = step &&
    duration &&
    step > 10 * error.limit && { "problem.duration": ((duration * 0.9 * error.limit) / step).toPrecision(2) };
  return new InputError([{ message: error.message, fix: { ...fix, patch: { ...fix.patch, ...shrink } } }]);
}

let warm = false;

/** Fresh code runs several times slower, which would be charged to the fine solve, since that comes first. */
function warmUp(): void {
  if (warm) return;
  warm = true;
  const small = caseOf({ solver: "msfem", cells: "40", blocks: "4" });
  for (let k = 0; k < 3; k++) solveCase(small);
}

export function solveCase(chosen: Case): { summary: SolveSummary; outcome: Outcome } {
  warmUp();
  const { solver, problem, grid } = chosen;
  const spent = { fine: 0, offline: 0, online: 0, assembly: 0 };
  const task: Task = {
    grid,
    ...mediumFor(chosen),
    time(phase, work) {
      const start = performance.now();
      const result = work();
      spent[phase] += (performance.now() - start) / 1000;
      return result;
    },
  };
  let outcome: Outcome;
  try {
    const solve = solver.entry.solves[problem.id] as (task: Task, params: object) => Outcome;
    outcome = solve({ ...task, ...problem.entry.pose(task, problem.params) }, solver.params);
  } catch (error) {
    throw error instanceof Unsolvable ? asInputError(error, chosen) : error;
  }
  const { frames, fineUnknowns, facts, axis } = outcome;
  const { errors, unknowns } = frames.at(-1)!;
  if (!Object.values(errors).every(Number.isFinite))
    throw new InputError(
      `${solver.entry.name} broke down on this case: its solution is not finite. Lower the contrast, or take another solver.`,
    );
  const summary: SolveSummary = {
    link: formatLink(serialiseCase({ ...chosen, study: undefined, comparedSolvers: [] })),
    solver: solver.entry.id,
    problem: problem.id,
    unknowns: { fine: fineUnknowns, coarse: unknowns },
    errors,
    seconds: {
      fine: spent.fine + spent.assembly,
      offline: spent.offline,
      online: spent.online + spent.assembly,
    },
    facts,
    axis: frames.length > 1 ? axis!.name : null,
    history:
      frames.length > 1
        ? frames.map((frame) => ({ at: frame.at, unknowns: frame.unknowns, errors: frame.errors }))
        : [],
  };
  return { summary, outcome };
}
