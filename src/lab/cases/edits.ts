/** Changes to a link of the solver lab, made as a person would mean them. */
import { RANDOM_FACTOR } from "../problems/coefficients.ts";
import { PROBLEMS } from "../problems/index.ts";
import type { ProblemId } from "../solvers/solver.ts";
import { dropping } from "../../config/edits.ts";
import { VIEW_PREFIX } from "../../config/keys.ts";
import { patched, type Settings } from "../../config/link.ts";
import type { Patch } from "../../entries/input-error.ts";
import { nearestBlocks, resolveCase, solverCalled, solversOf, serialiseCase } from "./case.ts";
import { PAINT_KEY } from "./paint.ts";

export const without = (settings: Settings, ...prefixes: string[]) =>
  patched(settings, dropping(settings, ...prefixes));

/** Gives the patch that removes those of some keys that stand at their defaults. */
const atDefaults = (settings: Settings, defaults: Settings, prefix: string): Patch =>
  Object.fromEntries(
    Object.keys(settings).flatMap((key) =>
      key.startsWith(prefix) && settings[key] === defaults[key] ? [[key, undefined]] : [],
    ),
  );

/** Without the solver's parameters that stand at their defaults, so that they follow them: layers grow with the blocks. */
export const asChosen = (settings: Settings) =>
  patched(settings, atDefaults(settings, resolveCase(settings).defaults, "solver."));

/** Gives a sound link with every value that affects the solution spelt out. An unsound one is left as it was written. */
export function normalisedCase(settings: Settings): Settings {
  const { chosen, problems, defaults } = resolveCase(settings);
  if (problems.length > 0) return settings;
  const view = Object.entries(settings).filter(
    ([key, value]) => key.startsWith(VIEW_PREFIX) && value !== defaults[key],
  );
  return { ...serialiseCase(chosen), ...Object.fromEntries(view) };
}

/** New cells take the nearest number of blocks that divides them. */
export function editedCase(settings: Settings, patch: Patch): Settings {
  const next = patched(asChosen(settings), patch);
  const { n, N } = resolveCase(next).chosen.grid;
  return normalisedCase(
    patch.cells && !patch.blocks ? { ...next, blocks: String(nearestBlocks(n, N) ?? N) } : next,
  );
}

/** Gives the solver's own example. A painting is kept, since it cannot be had again from a menu. */
export const withExample = (settings: Settings, solver: string, keepPaint = false): Patch => ({
  ...dropping(settings, "solver.", "problem", "coefficient", "cells", "blocks", "study"),
  ...(keepPaint &&
    settings.coefficient === "painted" && { coefficient: "painted", [PAINT_KEY]: settings[PAINT_KEY] }),
  solver,
});

/** Keeps the case where the new solver can take it, so that solvers can be compared. */
export function withSolver(settings: Settings, solver: string): Patch {
  const kept = { ...dropping(settings, "solver."), solver };
  return resolveCase(patched(settings, kept)).problems.length === 0
    ? kept
    : withExample(settings, solver, true);
}

/** The solvers to turn to for a new problem, in order. */
const USUAL = ["nonlinear-ms", "gmsfem", "cem-dg-wave-explicit", "cem-cg", "mixed", "msfem"];

/** Keeps the solver if it can, and then the medium too, unless the problem asks for its own. */
export function withProblem(settings: Settings, problem: ProblemId): Patch {
  const able = solversOf(problem);
  const { entry } = resolveCase(settings).chosen.solver;
  const kept = { ...dropping(settings, "problem.", "study"), problem };
  if (
    able.includes(entry) &&
    !PROBLEMS[problem].suggested &&
    resolveCase(patched(settings, kept)).problems.length === 0
  )
    return kept;
  const { id } = able.includes(entry)
    ? entry
    : (USUAL.map(solverCalled).find((each) => able.includes(each)) ?? able[0]);
  return { ...withExample(settings, id, true), problem };
}

export const withCoefficient = (settings: Settings, coefficient: string): Patch => ({
  ...dropping(settings, "coefficient."),
  ...Object.fromEntries(
    Object.keys(RANDOM_FACTOR).map((name) => [`coefficient.${name}`, settings[`coefficient.${name}`]]),
  ),
  coefficient,
});
