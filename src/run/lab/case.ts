/** A case is a link to the solver lab made whole: every value typed, checked and filled in. */
import { param, type Params, type ValuesOf } from "../../entries/params.ts";
import { gridOf, type Grid } from "../../pde/multiscale/core/grid.ts";
import { coefficients, RANDOM_FACTOR, type CoefficientEntry } from "../../solvers/coefficients.ts";
import { solvers } from "../../solvers/index.ts";
import { PROBLEMS } from "../../solvers/problems/index.ts";
import {
  atMost,
  divisorsOf,
  type Objection,
  type ProblemId,
  type SolverEntry,
} from "../../solvers/solver.ts";
import type { ProblemEntry, Suggested } from "../../solvers/task.ts";
import { LINK_VERSION, VIEW_KEYS, VIEW_PREFIX } from "../keys.ts";
import { parseLink, type Settings } from "../link.ts";
import { InputError, quote, remove, setTo, type Problem } from "../../entries/problems.ts";
import { Reader } from "../reader.ts";
import { FIRST_PAINT, PAINT_KEY, PAINT_LENGTH, parsePaint, spellPaint } from "./paint.ts";

/** Only the light solvers go past `MOST_CELLS`. */
const MOST_CELLS = 256;

export const GRID_KEYS = {
  cells: param.integer("Cells a side", { min: 16, max: 2 * MOST_CELLS, default: 64, log: true }),
  blocks: param.integer("Blocks a side", { min: 2, max: 64, default: 8, log: true }),
};

export const STUDY = param.choice("Study", ["none", "blocks", "modes", "layers", "contrast"]);
export const RIVALS_KEY = "study.with";
export const MOST_RIVALS = 3;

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
  /** The ids of the solvers that a study sets beside this one. */
  rivals: string[];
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

function gridObjection({ n, N, r }: Grid): Objection | false {
  if (Number.isInteger(r) && r >= 2) return false;
  const [fitting, nearest] = [blocksFor(n), nearestBlocks(n, N)];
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

function objectionsTo({ solver, problem, grid, rivals }: Case): Objection[] {
  const own = problemsOfSolver(solver.entry);
  const able = solversOf(problem.id).map(({ id }) => id);
  const stages: (() => (Objection | false)[])[] = [
    () => [
      !own.includes(problem.id) && {
        message: `${solver.entry.id} does not solve the problem ${problem.id}. It solves ${own.join(", ")}; and ${problem.id} is solved by ${able.join(", ")}.`,
        fix: ["problem", own[0]],
      },
      gridObjection(grid),
      !(solver.entry.light && ["darcy", "drop"].includes(problem.id)) &&
        atMost(
          "cells",
          grid.n,
          MOST_CELLS,
          "only the lightest solvers, on steady problems, fit in memory beyond that",
        ),
      (rivals.length > MOST_RIVALS || rivals.some((id) => !able.includes(solverCalled(id).id))) && {
        message: `${RIVALS_KEY} may name up to ${MOST_RIVALS} solvers of the problem ${problem.id}, which are ${able.join(", ")}.`,
        fix: [RIVALS_KEY, ""],
      },
    ],
    () => solver.entry.objections?.(solver.params, grid, problem.id) ?? [],
  ];
  // A later stage takes the earlier ones for granted.
  for (const stage of stages) {
    const objections = stage().filter((each) => each !== false);
    if (objections.length > 0) return objections;
  }
  return [];
}

/** `chosen` has defaults in place of whatever has a problem. */
export function resolveCase(settings: Settings): { chosen: Case; problems: Problem[]; defaults: Settings } {
  const reader = new Reader(settings);
  reader.optional("v", param.choice("Link format", [String(LINK_VERSION)]));
  const name = reader.id("solver", "solver", solvers.flatMap(idsOf), "msfem");
  const entry = solverCalled(name);
  const [alias, [own]] = [entry.aliases?.[name] ?? {}, problemsOfSolver(entry)];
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
    rivals: [
      ...new Set(
        (reader.optional(RIVALS_KEY, param.list("Rivals", solvers.flatMap(idsOf), "")) ?? "")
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
      : objectionsTo(chosen).map(({ message, fix }) => ({ message, fix: setTo(...fix) }));
  return { chosen, problems, defaults: reader.defaults };
}

/** Throws an `InputError` unless the link can be solved. */
export function caseOf(link: string | Settings): Case {
  const { chosen, problems } = resolveCase(typeof link === "string" ? parseLink(link) : link);
  if (problems.length > 0) throw new InputError(problems);
  return chosen;
}

/** Every value that affects the solution, so that a link outlives changes to the defaults. */
export function spellCase({ solver, problem, coefficient, grid, study, rivals }: Case): Settings {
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
    [PAINT_KEY, coefficient.entry.id === "painted" ? spellPaint(coefficient.pixels) : undefined],
    ["cells", grid.n],
    ["blocks", grid.N],
    ["study", study],
    [RIVALS_KEY, rivals.join() || undefined],
  ];
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).map(([key, value]) => [key, String(value)]),
  );
}
