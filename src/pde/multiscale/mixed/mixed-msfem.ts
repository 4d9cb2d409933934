/** Mixed MsFEM (Chen and Hou 2003): a flow across each coarse interface, spread evenly over the regions beside it. */
import { filled, gather, orthonormalise, scatter, type Vector } from "../../../numerics/algebra/vectors.ts";
import { mean } from "../../../numerics/arrays.ts";
import { indicators } from "../core/basis.ts";
import { mapReporting } from "../core/grid.ts";
import { faceCount, facesOf, OUTSIDE, transmissibilities } from "./faces.ts";
import { fineDarcy, sealedOn, type Flow } from "./flow.ts";
import type { Interface, Regions } from "./regions.ts";
import type { MixedSpace } from "./saddle.ts";

/** A medium, and a fine flux in it whose profile across each interface the basis is to hold. */
export interface GlobalFlux {
  kappa: Vector;
  flux: Vector;
}

export const globalFlux = (flow: Flow): GlobalFlux => ({ kappa: flow.kappa, flux: fineDarcy(flow)().flux });

export interface MixedOptions {
  /** The first function's profile is `uniform`, or else `free`, from one solve on both regions. */
  profile?: "uniform" | "free";
  /** Each adds a function to every interface. Those of several media make the basis serve a random one (Aarnes and Efendiev 2008). */
  fields?: GlobalFlux[];
}

function centred(rates: Vector): Vector {
  const level = mean(rates);
  return rates.map((rate) => rate - level);
}

export function mixedSpace(
  { grid: { n }, kappa, source }: Flow,
  regions: Regions,
  { profile, fields = [] }: MixedOptions = {},
): MixedSpace {
  const { labels, cells, centres, interfaces } = regions;
  const { tail, head } = facesOf(n);
  const t = transmissibilities(kappa);
  const solversFor = (own: Vector) => cells.map((region) => sealedOn(n, own, region));
  const solvers = solversFor(t);
  const outflow = (face: number, region: number) =>
    tail[face] !== OUTSIDE && labels[tail[face]] === region ? 1 : -1;

  const extend = (local: typeof solvers, { regions: beside, faces }: Interface, trace: Vector) => {
    const inside = beside.flatMap((region) => {
      const rates = filled(cells[region].length);
      faces.forEach((face, k) => {
        const sign = outflow(face, region);
        rates[local[region].place.get(sign > 0 ? tail[face] : head[face])!] -= sign * trace[k];
      });
      return [...local[region].flux(centred(rates))];
    });
    return Float64Array.from([...trace, ...inside]);
  };
  const firstTrace = ({ regions: [a, b], faces }: Interface) => {
    if (profile !== "free" || b === undefined)
      return Float64Array.from(faces, (face) => outflow(face, a) / faces.length);
    const both = Int32Array.from([...cells[a], ...cells[b]]).sort();
    const pair = sealedOn(n, t, both);
    const flux = pair.flux(
      Float64Array.from(both, (cell) => (labels[cell] === a ? 1 : -1) / cells[labels[cell]].length),
    );
    return gather(
      flux,
      faces.map((face) => pair.faces.indexOf(face)),
    );
  };

  const functions = interfaces.map((each) => [extend(solvers, each, firstTrace(each))]);
  mapReporting("Solving on blocks", fields, (field) => {
    const local = field.kappa === kappa ? solvers : solversFor(transmissibilities(field.kappa));
    interfaces.forEach((each, k) => functions[k].push(extend(local, each, gather(field.flux, each.faces))));
  });
  const correction = filled(faceCount(n));
  solvers.forEach(({ faces, flux }, region) =>
    scatter(correction, faces, flux(centred(gather(source, cells[region])))),
  );
  return {
    velocities: interfaces.flatMap(({ regions: beside, faces, home }, k) => {
      const index = Int32Array.from([...faces, ...beside.flatMap((region) => [...solvers[region].faces])]);
      // A profile may have no net flux to be divided by, and may repeat another.
      return orthonormalise(functions[k], 1e-7).map((values) => ({ index, values, home }));
    }),
    pressures: indicators(cells, centres),
    correction,
  };
}
