/** Online enrichment: the residual says where the space is poor, and local solves with it give the functions to add. */
import { factor } from "../../../numerics/algebra/ldl.ts";
import type { Sparse } from "../../../numerics/algebra/sparse.ts";
import { dot, gather, range, scaled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { total } from "../../../numerics/arrays.ts";
import { reportSetUp } from "../../../numerics/progress.ts";
import type { Basis } from "./basis.ts";
import { blocksAround, coarseNodes, type Site } from "./grid.ts";
import { unknownsOn, type System } from "./system.ts";

/** This is the local problem of one coarse node. */
export interface Probe {
  home: Site;
  /** Gives the squared dual norm of the residual there, and the function of unit energy that attains it. */
  measure(residual: Vector): { indicator: number; index: Int32Array; values: Vector };
}

/** `nodes` are rows of A, and `index` says which fine unknowns they are. */
export function probeOf(home: Site, A: Sparse, nodes: Int32Array, index = nodes): Probe {
  const solve = factor(A, nodes);
  return {
    home,
    measure(residual) {
      const local = gather(residual, index);
      const response = solve(local);
      const indicator = dot(local, response);
      return { indicator, index, values: scaled(response, indicator > 0 ? indicator ** -0.5 : 0) };
    },
  };
}

export const probesOf = (system: System, A = system.stiffness, homes = coarseNodes(system.mesh.grid)) =>
  homes.map((home) => probeOf(home, A, unknownsOn(system, blocksAround(system.mesh.grid, home))));

export const squaredResidual = (probes: Probe[], residual: Vector) =>
  total(probes.length, (k) => probes[k].measure(residual).indicator);

/** Dörfler's marking takes the fewest indicators that hold `share` of their sum. */
export function markBulk(indicators: number[], share: number): number[] {
  const ranked = range(indicators.length).sort((a, b) => indicators[b] - indicators[a]);
  if (share >= 1) return ranked;
  let wanted = share * total(indicators.length, (k) => indicators[k]);
  return ranked.filter((k) => (wanted -= indicators[k]) + indicators[k] > 0);
}

export interface Solved {
  u: Vector;
  residual: Vector;
  /** This is ‖u‖², which indicators are set against. */
  energy: number;
}

export interface Round<S extends Solved = Solved> {
  basis: Basis;
  solved: S;
  /** These are the nodes that gained functions in this round. */
  marked: Site[];
}

export interface Strategy {
  rounds: number;
  /** A round treats this share of the squared residual. */
  share?: number;
  /** Nodes whose residual is below this share of ‖u‖ are let be. */
  tolerance?: number;
  /** Treats nodes of one parity at a time, so that their patches do not overlap, and solves in between. */
  coloured?: boolean;
}

export interface Enrichment<S extends Solved> {
  probes: Probe[];
  solve(basis: Basis, previous?: S): S;
  /** Gives the functions to add for some nodes, if not the probes' own. */
  functionsFor?(marked: Probe[], residual: Vector, basis: Basis): Basis;
}

/** Gives up to four classes, in none of which two patches overlap. The odd nodes come first. */
export const byParity = (probes: Probe[]) =>
  [3, 1, 2, 0]
    .map((parity) => probes.filter(({ home: [x, y] }) => 2 * (y % 2) + (x % 2) === parity))
    .filter((own) => own.length > 0);

/** Below this the residual is rounding error. */
const NEGLIGIBLE = 1e-11;

const responsesOf = (marked: Probe[], residual: Vector): Basis =>
  marked.map(({ home, measure }) => {
    const { index, values } = measure(residual);
    return { home, index, values };
  });

/** Yields the first solution and then each round's. It ends early if nothing is left to mark. */
export function* enrich<S extends Solved>(
  start: Basis,
  { probes, solve, functionsFor = responsesOf }: Enrichment<S>,
  { rounds, share = 1, tolerance = 0, coloured = false }: Strategy,
): Generator<Round<S>> {
  let basis = start;
  let solved = solve(start);
  yield { basis, solved, marked: [] };
  for (let round = 0; round < rounds; round++) {
    reportSetUp("Enriching", round / rounds);
    const indicators = probes.map(({ measure }) => measure(solved.residual).indicator);
    const floor = Math.max(tolerance, NEGLIGIBLE) ** 2 * solved.energy;
    const marked = markBulk(indicators, share)
      .filter((k) => indicators[k] > floor)
      .map((k) => probes[k]);
    if (marked.length === 0) return;
    for (const own of coloured ? byParity(marked) : [marked]) {
      basis = [...basis, ...functionsFor(own, solved.residual, basis)];
      solved = solve(basis, solved);
    }
    yield { basis, solved, marked: marked.map(({ home }) => home) };
  }
}

export const lastOf = <T>(items: Iterable<T>) => [...items].at(-1)!;
