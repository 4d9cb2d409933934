/**
 * This module implements slightly compressible flow (Fu, Chung and Zhao 2022), in SI units. The unknown is u = p −
 * p_ref, and the flux is linear in w = (ρ − ρ_ref)/c, which is interpolated at the nodes: F = Sw − φcB·w_before − Δt·q,
 * and J = S·diag(ρ).
 */
import { bandLu } from "../../../numerics/algebra/band-lu.ts";
import { energy, multiply, scaledBy, sum } from "../../../numerics/algebra/sparse.ts";
import {
  dot,
  filled,
  gather,
  minus,
  plus,
  scaled,
  times,
  type Operator,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { bandOrder, project, prolong, restrict, type Basis } from "../core/basis.ts";
import { probesOf, type Probe } from "../core/enrichment.ts";
import type { Grid, Profile } from "../core/grid.ts";
import { chordMethod } from "../core/iteration.ts";
import { atNodes, loadOf } from "../core/q1.ts";
import { coarseSubspace, fineSubspace, independent, inverseIn, type Space } from "../core/subspace.ts";
import { cgSystem } from "../core/system.ts";

export const REFERENCE_PRESSURE = 2e7;
const EXCESS = 1.6e6;
const DENSITY = 850;
const POROSITY = 500;
const WIDTH = 1280;
const WEEK = 7 * 86_400;
/** This is 10⁵ millidarcy over 5 centipoise: the mobility where κ = 1. */
const MOBILITY = (1e5 * 9.869233e-16) / 5e-3;
/** This multiplies the stiffness in a step. */
export const CONDUCTANCE = WEEK * MOBILITY;

/** `drop` holds the left and right sides at two pressures. `wells` is sealed, with four injectors round a producer. */
export function reservoirOf(
  grid: Grid,
  kappa: Vector,
  drive: "drop" | "wells",
  compressibility = 1e-8,
  steps = 20,
) {
  const { n } = grid;
  const system = cgSystem(grid, kappa, drive === "drop" ? "left and right" : "none");
  const rates = filled(n * n);
  if (drive === "wells") {
    for (const cell of [0, n - 1, n * (n - 1), n * n - 1]) rates[cell] = 5 * n * n;
    rates[(n >> 1) * (n + 1)] = -20 * n * n;
  }
  const storage = scaledBy(system.mass, POROSITY * compressibility * WIDTH ** 2);
  const S = sum(storage, system.stiffness, CONDUCTANCE);
  const injected = scaled(loadOf(system.mesh, rates), WEEK);
  const initial: Profile = (x) => EXCESS * (drive === "drop" ? 1 - x : 1);
  const potential: Operator = (u) =>
    u.map((p) => (DENSITY * Math.expm1(compressibility * p)) / compressibility);
  const density: Operator = (u) => u.map((p) => DENSITY * Math.exp(compressibility * p));
  /** Gives the defect of a step from `before`. */
  const defectFrom = (before: Vector): Operator => {
    const known = plus(multiply(storage, potential(before)), injected);
    return (u) => minus(multiply(S, potential(u)), known);
  };
  return { system, steps, storage, S, injected, initial, potential, density, defectFrom };
}

export type Reservoir = ReturnType<typeof reservoirOf>;

const NEWTON = { name: "Newton's iteration", tolerance: 1e-9, remedy: "Lower the compressibility." };

/** Yields u at the start and after each week. */
export function* fineCompressible({
  system,
  steps,
  S,
  initial,
  density,
  defectFrom,
}: Reservoir): Generator<Vector> {
  const invert = inverseIn(fineSubspace(system), S);
  const solve = chordMethod(
    (u) => (defect) =>
      times(
        invert(defect),
        density(u).map((rho) => 1 / rho),
      ),
    NEWTON,
    0,
  );
  let u = atNodes(system.mesh, initial);
  yield u;
  for (let k = 0; k < steps; k++) yield (u = solve(defectFrom(u), u).u);
}

/** Runs Newton's method in the span of a basis. It tests the projected defect, since the fine one cannot vanish. */
function coarseNewton({ S, density }: Reservoir, functions: Basis) {
  const basis = independent(functions, S.rows);
  const invertJacobian = (u: Vector): Operator => {
    const rho = density(u);
    const trial = basis.map((column) => ({
      ...column,
      values: times(column.values, gather(rho, column.index)),
    }));
    const solve = bandLu(project(S, trial, basis), bandOrder(basis));
    return (defect) => prolong(basis, solve(restrict(basis, defect)), S.rows);
  };
  return chordMethod(invertJacobian, NEWTON, 0.1);
}

/** Each round adds a function at every node, from the defect that a linearised coarse solve leaves. */
function withOnline(
  { S, system: { mesh } }: Reservoir,
  probes: Probe[],
  offline: Basis,
  defect: Operator,
  u: Vector,
  rounds: number,
) {
  let basis = offline;
  for (let round = 0; round < rounds; round++) {
    const change = inverseIn(coarseSubspace({ mesh, basis }), S)(defect(u));
    const left = minus(defect(u), multiply(S, change));
    const added = probes.map(({ home, measure }) => ({ home, ...measure(left) }));
    basis = [
      ...basis,
      ...added.filter(({ indicator }) => indicator > 1e-20 * dot(change, multiply(S, change))),
    ];
  }
  return basis;
}

/** The online functions are built at the first step, and built afresh at `updates` later ones, evenly spaced. */
export function* coarseCompressible(reservoir: Reservoir, space: Space, rounds: number, updates: number) {
  const { system, steps, S, initial, defectFrom } = reservoir;
  const probes = rounds > 0 ? probesOf(system, S) : [];
  const stride = Math.ceil(steps / (updates + 1));
  let before = atNodes(system.mesh, initial);
  let u = space.lift!(initial);
  let basis = space.basis;
  let solve = coarseNewton(reservoir, basis);
  yield { u: before, basis };
  for (let k = 0; k < steps; k++) {
    const defect = defectFrom(before);
    if (rounds > 0 && k % stride === 0) {
      basis = withOnline(reservoir, probes, space.basis, defect, u, rounds);
      solve = coarseNewton(reservoir, basis);
    }
    before = u = solve(defect, u).u;
    yield { u, basis };
  }
}

/**
 * Computes Σ‖F‖²/λ over the patches, for one step, over ‖w‖². Up to a constant it bounds the squared error that the
 * step adds.
 */
export function compressibleIndicator(
  { system, S, potential, defectFrom }: Reservoir,
  { spectra = [] }: Space,
) {
  const probes = probesOf(
    system,
    S,
    spectra.map(({ home }) => home!),
  );
  return (before: Vector, after: Vector) => {
    const defect = scaled(defectFrom(before)(after), energy(S, potential(after)) ** -0.5);
    return spectra.reduce(
      (all, { values, kept }, k) => all + probes[k].measure(defect).indicator / (values[kept] ?? Infinity),
      0,
    );
  };
}
