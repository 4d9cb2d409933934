/**
 * This module implements local spaces that are reduced once for a family of coefficients, so that each member needs
 * only tiny eigenproblems.
 */
import { lowestModes, ritzModes } from "../../../numerics/algebra/eigen.ts";
import { energy } from "../../../numerics/algebra/sparse.ts";
import {
  axpy,
  combine,
  dot,
  filled,
  orthonormalise,
  type Vector,
} from "../../../numerics/algebra/vectors.ts";
import { linspace } from "../../../numerics/arrays.ts";
import { coarseNodes, isInterior, mapReporting, type Site } from "../core/grid.ts";
import { cellMeans, ownNodes, patchAround, type Mesh } from "../core/q1.ts";
import type { Space } from "../core/subspace.ts";
import { conductivities, type Law } from "../nodal/laws.ts";
import {
  keptOf,
  msfemPartition,
  pencilAround,
  productSpace,
  select,
  spectralWeight,
  type Pencil,
  type Selection,
} from "./gmsfem.ts";

/** Each inner coarse node has some vectors on the patch round it. */
export type LocalSpaces = (Vector[] | undefined)[];

const atInnerNodes = ({ grid }: Mesh, spanAt: (home: Site) => Vector[]): LocalSpaces =>
  mapReporting("Reducing local spaces", coarseNodes(grid), (home) =>
    isInterior(grid, home) ? spanAt(home) : undefined,
  );

const modesOf = (mesh: Mesh, home: Site, { A, S }: Pencil, count: number) =>
  lowestModes(A, S, ownNodes(patchAround(mesh, home)), count);

const weightOf = (mesh: Mesh, kappa: Vector) => spectralWeight(mesh, kappa, msfemPartition(mesh, kappa));

/** Every set of snapshots holds the constant, so they depend on each other. */
const SNAPSHOT_CUT = 1e-6;

/** Efendiev, Jin, Presho and Tan (2015): pools the modes of training fields, and keeps the lowest of the mean problem. */
export function offlineSpaces(
  mesh: Mesh,
  training: Vector[],
  snapshots: number,
  offline: number,
): LocalSpaces {
  const weights = training.map((kappa) => weightOf(mesh, kappa));
  const [meanKappa, meanWeight] = [training, weights].map((all) =>
    combine(all, filled(all.length, 1 / all.length)),
  );
  return atInnerNodes(mesh, (home) => {
    const pool = training.flatMap(
      (kappa, j) => modesOf(mesh, home, pencilAround(mesh, home, kappa, weights[j]), snapshots).vectors,
    );
    const { A, S } = pencilAround(mesh, home, meanKappa, meanWeight);
    return ritzModes(A, S, orthonormalise(pool, SNAPSHOT_CUT), offline).vectors;
  });
}

/**
 * Gives the online space of one field. A node's columns ascend in eigenvalue, so its first few are those of a coarser
 * level. Inner nodes keep at `least` so many, since an iteration would cycle if a mode could come and go.
 */
export function onlineSpace(
  mesh: Mesh,
  spaces: LocalSpaces,
  kappa: Vector,
  selection: Selection,
  least: number[] = [],
): Space {
  const partition = msfemPartition(mesh, kappa);
  const weight = spectralWeight(mesh, kappa, partition);
  let inner = 0;
  return productSpace(mesh, partition, (home, k) => {
    const span = spaces[k];
    if (!span) return undefined;
    const { A, S } = pencilAround(mesh, home, kappa, weight);
    const modes = ritzModes(A, S, span, span.length);
    return { ...modes, kept: Math.max(keptOf(modes.values, selection), least[inner++] ?? 0) };
  });
}

const TRIAL_VALUES = 16;

/**
 * This follows Kang (2012), for a coefficient that depends on the solution, which lies between 0 and `reach`. It pools
 * the modes of `samples` values, each time of the one whose modes the pool holds worst.
 */
export function greedySpaces(
  mesh: Mesh,
  law: Law,
  reach: number,
  samples: number,
  selection: Selection,
): LocalSpaces {
  const trials = [...linspace(0, reach, law.relative ? 2 : TRIAL_VALUES)].reverse().map((u) => {
    const kappa = conductivities(law, filled(mesh.grid.n ** 2, u));
    return { kappa, weight: weightOf(mesh, kappa) };
  });
  return atInnerNodes(mesh, (home) => {
    let expected: number | undefined;
    const candidates = trials.map(({ kappa, weight }) => {
      const pencil = pencilAround(mesh, home, kappa, weight);
      const { vectors, kept } = select((count) => modesOf(mesh, home, pencil, count), selection, expected);
      expected = kept;
      return { A: pencil.A, modes: vectors.slice(0, kept + 1) };
    });
    const pool: Vector[] = [];
    const errorOf = ({ A, modes }: (typeof candidates)[number]) =>
      Math.max(
        ...modes.map((mode) =>
          energy(
            A,
            pool.reduce((rest, q) => axpy(rest, -dot(q, rest), q), mode.slice()),
          ),
        ),
      );
    for (let k = 0; k < samples; k++) {
      const errors = candidates.map(errorOf);
      const worst = k === 0 ? 0 : errors.indexOf(Math.max(...errors));
      pool.push(...orthonormalise(candidates[worst].modes, SNAPSHOT_CUT, pool));
    }
    return pool;
  });
}

/** Gives the coefficient that an iterate gives. */
export const coefficientAt = (mesh: Mesh, law: Law, u: Vector) => conductivities(law, cellMeans(mesh, u));
