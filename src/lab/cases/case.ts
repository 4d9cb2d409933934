/** A case is a link to the solver lab made whole: every value typed, checked and filled in. */
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import { gridOf, type Grid } from "../../pde/multiscale/core/grid.ts";
import { coefficients, RANDOM_FACTOR, type CoefficientEntry } from "../problems/coefficients.ts";
import { solvers } from "../solvers/index.ts";
import { PROBLEMS } from "../problems/index.ts";
import { atMost, divisorsOf, type Rejection, type ProblemId, type SolverEntry } from "../solvers/solver.ts";
import type { ProblemEntry, Suggested } from "../problems/task.ts";
import { LINK_VERSION, VIEW_KEYS, VIEW_PREFIX } from "../../config/keys.ts";
import { parseLink, type Settings } from "../../config/link.ts";
import { InputError, quote, remove, setTo, type Problem } from "../../entries/input-error.ts";
import { Reader } from "../../config/key-reader.ts";
import { FIRST_PAINT, PAINT_KEY, PAINT_LENGTH, parsePaint, serialisePaint } from "./paint.ts";

/** Only the light solvers go past `MAX_CELLS`. */
const MAX_CELLS = 256;

export const GRID_KEYS = {
  cells: param.integer("Cells a side", { min: 16, max: 2 * MAX_CELLS, default: 64, log: true }),
  blocks: param.integer("Blocks a side", { min: 2, max: 64, default: 8, log: true }),
};

export const STUDY = param.choice("Study", ["none", "blocks", "modes", "layers", "contrast"]);
export const COMPARED_SOLVERS_KEY = "study.with";
export const MAX_COMPARED_SOLVERS = 3;

export type Study = Exclude<(typeof STUDY.options)[number], "none">;

interface Chosen<E> {
  entry: E;
  params: ValuesOf<Params>;
}

export interface Case {
  solver: Chosen<SolverEntry>;
  problem: Chosen<ProblemEntry> & { id: ProblemId };
  coefficient: Chosen<CoefficientEntry> & { random: ValuesOf<typeof RANDOM_FACTOR>; pixels: Uint8Array };
  grid: Grid;
  study?: Study;
  /** These are the ids of the solvers that a study sets beside this one. */
  comparedSolvers: string[];
}

export const idsOf = (entry: SolverEntry) => [entry.id, ...Object.keys(entry.aliases ?? {})];
export const solverCalled = (id: string) => solvers.find((entry) => idsOf(entry).includes(id))!;
export const problemsOfSolver = (entry: SolverEntry) => Object.keys(entry.solves) as ProblemId[];
export const solversOf = (problem: ProblemId) => solvers.filter((entry) => problem in entry.solves);

const under = (prefix: string, suggested: Suggested): Suggested =>
  Object.fromEntries(
    Object.entries(suggested).flatMap(([key, value]) =>
      key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
    ),
  );

function readCoefficient(reader: Reader, suggested: Suggested): Case["coefficient"] {
  const usual = String(suggested.coefficient ?? coefficients[0].id);
  const id = reader.id(
    "coefficient",
    "coefficient",
    coefficients.map((each) => each.id),
    usual,
  );
  const entry = coefficients.find((each) => each.id === id)!;
  const preferred = under("coefficient.", suggested);
  const text = id === "painted" ? reader.text(PAINT_KEY) : undefined;
  const pixels = text === undefined ? FIRST_PAINT : parsePaint(text);
  if (!pixels) {
    const message = `${PAINT_KEY} must be ${PAINT_LENGTH} letters, digits, - or _, not ${quote(text!)}. The link may have been cut short: copy it again.`;
    reader.problems.push({ message, fix: remove(PAINT_KEY) });
  }
  return {
    entry,
    params: reader.group("coefficient.", entry.params, id === usual ? preferred : {}),
    random: reader.group("coefficient.", RANDOM_FACTOR, preferred),
    pixels: pixels ?? FIRST_PAINT,
  };
}

export const blocksFor = (cells: number) => divisorsOf(cells).filter((N) => N <= GRID_KEYS.blocks.max);

export const nearestBlocks = (cells: number, wanted: number) =>
  blocksFor(cells)
    .sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))
    .at(0);

function gridRejection({ n, N, r }: Grid): Rejection | false {
  if (Number.isInteger(r) && r >= 2) return false;
  const fitting = blocksFor(n);
  const nearest = nearestBlocks(n, N);
  const cause =
    r < 2
      ? `${N} blocks leave fewer than two of the ${n} cells to each`
      : `${N} blocks do not divide ${n} cells`;
  return nearest
    ? { message: `${cause}. With ${n} cells, blocks may be ${fitting.join(", ")}.`, fix: ["blocks", nearest] }
    : {
        message: `${cause}. Make the cells a multiple of the blocks.`,
        fix: ["cells", N * Math.max(2, Math.ceil(16 / N), Math.floor(r))],
      };
}

function rejectionsOf({ solver, problem, grid, comparedSolvers }: Case): Rejection[] {
  const own = problemsOfSolver(solver.entry);
  const able = solversOf(problem.id).map(({ id }) => id);
  const stages: (() => (Rejection | false)[])[] = [
    () => [
      !own.includes(problem.id) && {
        message: `${solver.entry.id} does not solve the problem ${problem.id}. It solves ${own.join(", ")}; and ${problem.id} is solved by ${able.join(", ")}.`,
        fix: ["problem", own[0]],
      },
      gridRejection(grid),
      !(solver.entry.light && ["darcy", "drop"].includes(problem.id)) &&
        atMost(
          "cells",
          grid.n,
          MAX_CELLS,
          "only the lightest solvers, on steady problems, fit in memory beyond that",
        ),
      (comparedSolvers.length > MAX_COMPARED_SOLVERS ||
        comparedSolvers.some((id) => !able.includes(solverCalled(id).id))) && {
        message: `${COMPARED_SOLVERS_KEY} may name up to ${MAX_COMPARED_SOLVERS} solvers of the problem ${problem.id}, which are ${able.join(", ")}.`,
        fix: [COMPARED_SOLVERS_KEY, ""],
      },
    ],
    () => solver.entry.rejections?.(solver.params, grid, problem.id) ?? [],
  ];
  // A later stage takes the earlier ones for granted.
  for (const stage of stages) {
    const rejections = stage().filter((each) => each !== false);
    if (rejections.length > 0) return rejections;
  }
  return [];
}

/** `chosen` has defaults in place of whatever has a problem. */
export function resolveCase(settings: Settings): { chosen: Case; problems: Problem[]; defaults: Settings } {
  const reader = new Reader(settings);
  reader.optional("v", param.choice("Link format", [String(LINK_VERSION)]));
  const name = reader.id("solver", "solver", solvers.flatMap(idsOf), "msfem");
  const entry = solverCalled(name);
  const alias = entry.aliases?.[name] ?? {};
  const [own] = problemsOfSolver(entry);
  const id = reader.id(
    "problem",
    "problem",
    Object.keys(PROBLEMS),
    String(alias.problem ?? own),
  ) as ProblemId;
  const problem = PROBLEMS[id] as unknown as ProblemEntry;
  const medium = Object.entries(entry.suggested ?? {}).filter(([key]) => !key.startsWith("problem."));
  const suggested = {
    ...Object.fromEntries(medium),
    ...problem.suggested,
    ...(id === own ? entry.suggested : entry.elsewhere?.[id]),
    ...alias,
  };
  const { cells, blocks } = reader.group("", GRID_KEYS, suggested);
  reader.subject = { dim: blocks, offers: [] };
  const { study } = reader.group("", { study: STUDY });
  const chosen: Case = {
    solver: { entry, params: reader.group("solver.", entry.params, under("solver.", suggested)) },
    problem: {
      id,
      entry: problem,
      params: reader.group("problem.", problem.params, under("problem.", suggested)),
    },
    coefficient: readCoefficient(reader, suggested),
    grid: gridOf(cells, blocks),
    study: study === "none" ? undefined : study,
    comparedSolvers: [
      ...new Set(
        (reader.optional(COMPARED_SOLVERS_KEY, param.list("Rivals", solvers.flatMap(idsOf), "")) ?? "")
          .split(",")
          .filter(Boolean),
      ),
    ],
  };
  const { layout, panels, controls, lesson, part } = VIEW_KEYS;
  reader.group(VIEW_PREFIX, { layout, panels, controls, lesson, part });
  reader.reportUnknownKeys();
  const problems =
    reader.problems.length > 0
      ? reader.problems
      : rejectionsOf(chosen).map(({ message, fix }) => ({ message, fix: setTo(...fix) }));
  return { chosen, problems, defaults: reader.defaults };
}

/** Throws an `InputError` unless the link can be solved. */
export function caseOf(link: string | Settings): Case {
  const { chosen, problems } = resolveCase(typeof link === "string" ? parseLink(link) : link);
  if (problems.length > 0) throw new InputError(problems);
  return chosen;
}

/** Every value that affects the solution, so that a link outlives changes to the defaults. */
export function serialiseCase({
  solver,
  problem,
  coefficient,
  grid,
  study,
  comparedSolvers,
}: Case): Settings {
  const group = (key: string, { entry, params }: Chosen<{ id: string }>) => [
    [key, entry.id],
    ...Object.entries(params).map(([name, value]) => [`${key}.${name}`, value]),
  ];
  const entries = [
    ["v", LINK_VERSION],
    ...group("solver", solver),
    ...group("problem", problem),
    ...group("coefficient", {
      entry: coefficient.entry,
      params: { ...coefficient.params, ...coefficient.random },
    }),
    [PAINT_KEY, coefficient.entry.id === "painted" ? serialisePaint(coefficient.pixels) : undefined],
    ["cells", grid.n],
    ["blocks", grid.N],
    ["study", study],
    [COMPARED_SOLVERS_KEY, comparedSolvers.join() || undefined],
  ];
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).map(([key, value]) => [key, String(value)]),
  );
}
