/** This module holds bases that borrow the long-range structure of the medium from a few global fields. */
import { axpy, gather, minus, scatter, times, type Vector } from "../../../numerics/algebra/vectors.ts";
import { prolong } from "../core/basis.ts";
import { byParity, probesOf } from "../core/enrichment.ts";
import { isInterior, type Profile } from "../core/grid.ts";
import { atNodes } from "../core/q1.ts";
import {
  coarseSubspace,
  fineSubspace,
  inverseIn,
  residualOf,
  solveIn,
  type Space,
} from "../core/subspace.ts";
import type { System } from "../core/system.ts";
import { globalTraces, hatsOf, msfemShapes, nodalSpace, type Coupling } from "./msfem.ts";

/** This is a fine solution, and the function that gave its boundary values. */
export interface GlobalField {
  values: Vector;
  data: Profile;
}

/** Gives the κ-harmonic functions that equal x and y on the boundary (Owhadi and Zhang 2007). */
export function harmonicCoordinates(system: System): GlobalField[] {
  const invert = inverseIn(fineSubspace(system), system.stiffness);
  return [(x: number) => x, (_: number, y: number) => y].map((data) => {
    const plain = atNodes(system.mesh, data);
    return {
      data,
      values: axpy(invert(residualOf(system.stiffness, new Float64Array(plain.length), plain)), 1, plain),
    };
  });
}

/** Gives MsFEM whose traces follow the first field along level edges, and the last along upright ones. */
export function globalMsfem({ mesh, kappa }: System, fields: Vector[], coupling: Coupling): Space {
  const traces = globalTraces(mesh.grid, (upright) => fields.at(upright ? -1 : 0)!);
  return nodalSpace(mesh, msfemShapes(mesh.grid, kappa, traces), coupling);
}

/** A field without a fine solve: each sweep takes the multiscale solution, and mends it by a local solve round every node. */
export function localGlobalField(system: System, load: Vector, data: Profile, sweeps: number): Vector {
  const { mesh, kappa, stiffness } = system;
  const probes = probesOf(system);
  const solve = (space: Space) => solveIn(coarseSubspace(space), stiffness, load, space.lift!(data));
  let field = solve(nodalSpace(mesh, msfemShapes(mesh.grid, kappa)));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    if (sweep > 0) field = solve(globalMsfem(system, [field], "galerkin"));
    for (const own of byParity(probes)) {
      const residual = residualOf(stiffness, load, field);
      for (const { measure } of own) {
        const { index, values, indicator } = measure(residual);
        scatter(field, index, values, Math.sqrt(indicator));
      }
    }
  }
  return field;
}

/** Gives the partition-of-unity method: hats times the fields, and times one. */
export function globalPum({ mesh }: System, fields: GlobalField[]): Space {
  const hats = hatsOf(mesh);
  const departures = fields.map(({ values, data }) => minus(values, atNodes(mesh, data)));
  const outer = Float64Array.from(hats, ({ home }) => Number(!isInterior(mesh.grid, home!)));
  const basis = hats.flatMap((hat, k) => {
    const weighted = (field: Vector) => ({ ...hat, values: times(hat.values, gather(field, hat.index)) });
    return outer[k] ? departures.map(weighted) : [hat, ...fields.map(({ values }) => weighted(values))];
  });
  return { mesh, basis, lift: (data) => times(prolong(hats, outer, mesh.side ** 2), atNodes(mesh, data)) };
}
