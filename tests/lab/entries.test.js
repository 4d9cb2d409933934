/** These tests cover every solver on every problem that it claims. */
import katex from "katex";
import { expect, test } from "vitest";
import { caseOf, idsOf, problemsOfSolver, resolveCase } from "../../src/lab/cases/case.ts";
import { inspect } from "../../src/lab/inspect.ts";
import { mediumFor, solveCase } from "../../src/lab/solve.ts";
import { headline } from "../../src/lab/study.ts";
import { coefficients } from "../../src/lab/problems/coefficients.ts";
import { solvers } from "../../src/lab/solvers/index.ts";
import { PROBLEMS } from "../../src/lab/problems/index.ts";
import { gap } from "../support/lab.js";

const PAIRS = solvers.flatMap((entry) => problemsOfSolver(entry).map((problem) => [entry.id, problem]));
const BRIEF = {
  fractured: "&problem.conductivity=1",
  heat: "&problem.duration=0.1",
  wave: "&problem.step=0.002&problem.frequency=5",
  flood: "&problem.steps=4",
  pulsing: "&problem.duration=0.02",
};

test.each(PAIRS)("%s solves %s in a mild medium, and shows its basis", (solver, problem) => {
  const medium = "coefficient=layered&coefficient.contrast=3&coefficient.variance=0&cells=24&blocks=6";
  const { summary, outcome } = solveCase(
    caseOf(`solver=${solver}&problem=${problem}&${medium}${BRIEF[problem] ?? ""}`),
  );
  // With 6 × 6 blocks, a first-order method errs by a fifth or so.
  expect(headline(summary)).toBeLessThan(0.45);
  expect(summary.unknowns.coarse).toBeLessThan(summary.unknowns.fine * 1.5);
  for (const { fine, coarse } of outcome.frames.flatMap(({ pictures }) => pictures))
    expect([fine.length, coarse.filter(Number.isFinite).length]).toEqual([576, 576]);
  const { functions } = inspect(outcome.functions, [2, 3]);
  expect(functions.length).toBeGreaterThan(0);
  for (const { values } of functions) expect(Math.max(...values)).toBeGreaterThan(0);
});

test.each([
  "solver=lsm&problem=heat&coefficient=ripples&cells=18&blocks=6&solver.threshold=3&solver.extra=8",
  "solver=lsm&problem=heat&coefficient=meanders&cells=16&blocks=8&coefficient.contrast=1e6&solver.threshold=3",
  "solver=gmsfem-pod&coefficient=channels&cells=16&blocks=8&coefficient.contrast=1e6&solver.spectral=8&solver.rounds=0&solver.samples=3",
  "solver=gmsfem&cells=16&blocks=2&solver.snapshots=harmonic",
])("dependent functions, or none, do no harm: %s", (link) => {
  expect(headline(solveCase(caseOf(link)).summary)).toBeLessThan(1);
});

test("every id and alias is a sound link by itself, and every formula can be set", () => {
  const ids = solvers.flatMap(idsOf);
  expect(new Set(ids).size).toBe(ids.length);
  for (const solver of ids) expect(resolveCase({ solver }).problems).toEqual([]);
  for (const [solver, problem] of PAIRS) expect(resolveCase({ solver, problem }).problems).toEqual([]);
  for (const { formula } of [...solvers, ...Object.values(PROBLEMS)])
    for (const clause of formula.split("\\quad")) katex.renderToString(clause);
});

test.each(coefficients)("$id is positive, and sharpens with the contrast", ({ id }) => {
  const [low, high] = [10, 1e4].map(
    (contrast) => mediumFor(caseOf(`solver=fem&coefficient=${id}&coefficient.contrast=${contrast}`)).kappa,
  );
  const contrastOf = (kappa) => Math.max(...kappa) / Math.min(...kappa);
  expect(Math.min(...high)).toBeGreaterThan(0);
  expect(contrastOf(high)).toBeGreaterThan(10 * contrastOf(low));
});

test("a random medium repeats with its seed, and is never among its training fields", () => {
  const [first, again, other] = [1, 1, 2].map((seed) =>
    mediumFor(caseOf(`solver=gmsfem-pod&coefficient.seed=${seed}`)),
  );
  expect(again.kappa).toEqual(first.kappa);
  for (const kappa of [other.kappa, ...first.training(3)])
    expect(gap(kappa, first.kappa)).toBeGreaterThan(0.1);
});
