/** A convergence study solves the same case at several values of one key, for several solvers. */
import { mean } from "../numerics/arrays.ts";
import { divisorsOf } from "./solvers/solver.ts";
import type { Settings } from "../config/link.ts";
import { InputError } from "../entries/input-error.ts";
import { caseOf, solverCalled, solversOf, serialiseCase, type Case, type Study } from "./cases/case.ts";
import { asChosen, without } from "./cases/edits.ts";
import { solveCase, type SolveSummary } from "./solve.ts";

interface Axis {
  key: string;
  title: string;
  values(chosen: Case): number[];
}

export const STUDIES: Record<Study, Axis> = {
  blocks: {
    key: "blocks",
    title: "Block size H",
    values({ grid: { n } }) {
      // Each is at least half as many again as the last, so that the points spread evenly.
      const spread: number[] = [];
      for (const N of divisorsOf(n))
        if (N <= Math.min(32, n / 4) && !(N < 1.5 * spread.at(-1)!)) spread.push(N);
      return spread;
    },
  },
  modes: {
    key: "solver.modes",
    title: "Functions",
    values: ({ solver }) => (Number(solver.params.modes) > 8 ? [2, 4, 8, 12, 16, 24] : [1, 2, 3, 4, 6, 8]),
  },
  layers: {
    key: "solver.layers",
    title: "Layers",
    values: ({ grid }) => [1, 2, 3, 4, 5, 6].filter((m) => m < grid.N),
  },
  contrast: {
    key: "coefficient.contrast",
    title: "Contrast",
    values: () => [1, 10, 100, 1e3, 1e4, 1e5, 1e6],
  },
};

/** Says whether a solver has the key that a study varies. */
export const varies = (study: Study, solver: string) =>
  study === "blocks" || study === "contrast" || study in solverCalled(solver).params;

const INSTRUCTIVE = ["msfem", "gmsfem", "cem-cg", "cem-dg", "mixed", "msfv", "cem-mixed", "cem-mixed-iter"];

/** Gives two solvers to set beside the chosen one: those that the study affects, and the best known first. */
export function comparableSolvers({ solver, problem }: Case, study: Study): string[] {
  const rank = (id: string) =>
    (varies(study, id) ? 0 : 100) + (INSTRUCTIVE.includes(id) ? INSTRUCTIVE.indexOf(id) : 50);
  const others = solversOf(problem.id).filter((entry) => entry !== solver.entry);
  return others
    .map(({ id }) => id)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, 2);
}

export interface StudyRun {
  solver: string;
  /** This is null for a solver that lacks the key, and is solved once. */
  value: number | null;
  settings: Settings;
}

/** The chosen solver keeps its parameters, and those compared with it take their defaults. */
export function planOf(chosen: Case): StudyRun[] {
  const study = chosen.study!;
  const { key, values } = STUDIES[study];
  const own = without(asChosen(serialiseCase(chosen)), "study");
  const solverSettings = [
    own,
    ...chosen.comparedSolvers
      .filter((id) => id !== own.solver)
      .map((solver) => ({ ...without(own, "solver."), solver })),
  ];
  return solverSettings.flatMap((settings): StudyRun[] => {
    const { solver } = settings;
    if (!varies(study, solver)) return [{ solver, value: null, settings }];
    return values(chosen).map((value) => ({
      solver,
      value,
      settings: { ...settings, [key]: String(value) },
    }));
  });
}

export interface StudyPoint extends Omit<StudyRun, "settings"> {
  summary: SolveSummary | null;
  /** This says why there is no summary. */
  refusal: string | null;
}

export function solvePoint({ settings, ...run }: StudyRun): StudyPoint {
  try {
    return { ...run, summary: solveCase(caseOf(settings)).summary, refusal: null };
  } catch (error) {
    if (error instanceof InputError) return { ...run, summary: null, refusal: error.message };
    throw error;
  }
}

export const headline = ({ errors }: Pick<SolveSummary, "errors">) => Object.values(errors)[0];

/** Fits the error to H^p over the points of one solver in a study of blocks, and gives p. */
export function orderOf(points: StudyPoint[]): number | undefined {
  const solved = points.filter(({ summary }) => summary && headline(summary) > 0);
  if (solved.length < 2) return undefined;
  const x = solved.map(({ value }) => -Math.log(value!));
  const y = solved.map(({ summary }) => Math.log(headline(summary!)));
  const centred = x.map((each) => each - mean(x));
  return mean(centred.map((each, k) => each * y[k])) / mean(centred.map((each) => each * each));
}
