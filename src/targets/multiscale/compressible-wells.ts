import { range } from "d3-array";
import { scaledBy } from "../../numerics/algebra/sparse.ts";
import { scaled } from "../../numerics/algebra/vectors.ts";
import { affineSolver, frozen, nodalBasis, partOf } from "../../pde/device/affine.ts";
import { patchOf, stiffnessOn } from "../../pde/multiscale/core/q1.ts";
import { steadyForcing } from "../../pde/multiscale/core/stepping.ts";
import { unknownsOn } from "../../pde/multiscale/core/system.ts";
import { meanders } from "../../pde/multiscale/media.ts";
import { CONDUCTANCE, reservoirOf } from "../../pde/multiscale/spectral/compressible.ts";
import { gmsfemSpace } from "../../pde/multiscale/spectral/gmsfem.ts";
import { enrichedFor } from "../../pde/multiscale/spectral/pod.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineFrozenBasis, evenSites, readersOn, zoneField, zoneLogs, zonesOf } from "./frozen-basis.ts";

const WEEKS = [1, 3, 10];
const COMPRESSIBILITY = 1e-8;
const MEGAPASCAL = 1e6;

export const compressibleWells = defineFrozenBasis({
  id: "compressible-wells",
  name: "Five wells",
  formula: String.raw`\partial_t(\phi\rho) - \nabla\!\cdot\!(\kappa\rho\nabla p) = q,\quad \rho = \rho_0 e^{c(p - p_0)}`,
  about:
    "Four corner wells inject, and one in the middle produces. Ten weeks of pressures tell how well each of nine zones conducts. A model's name counts its spectral functions at each node, and those that residuals added.",
  references: [REFERENCES.fu2022],
  names: 9,
  unknown: "log factor of each zone",
  quantity: "rise in MPa, at three times",
  times: WEEKS.length,
  sensors: evenSites(3, (k) => k / 2),
  boundary: { kind: "sealed", label: "no flow" },
  mesh: { blocks: 4, ratio: 8, contrast: 100 },
  coarse: ["gmsfem-2+1", "gmsfem-2+0", "gmsfem-4+0", "gmsfem-3+1", "gmsfem-2+0,gmsfem-3+1"],
  lab: (name) =>
    `solver=gmsfem&problem=compressible&solver.modes=${name.at(-3)}&solver.rounds=${name.at(-1)}`,
  pose(grid, contrast) {
    const medium = meanders(grid.n, contrast);
    const zones = zonesOf(grid.n, 3);
    const { system, storage, injected, initial, density } = reservoirOf(
      grid,
      medium,
      "wells",
      COMPRESSIBILITY,
    );
    const { mesh } = system;
    // The equation is linear in ρ. The unknown is its relative rise over c, in MPa, which float32 can hold.
    const load = scaled(injected, 1 / (density(Float64Array.of(initial(0, 0)))[0] * MEGAPASCAL));
    const parts = [
      { matrix: partOf(storage), memory: partOf(storage), load },
      ...range(9).map((zone) => ({
        matrix: partOf(
          stiffnessOn(
            patchOf(mesh),
            medium.map((k, cell) => (zones[cell] === zone ? k : 0)),
          ),
          CONDUCTANCE,
        ),
      })),
    ];
    const evolution = {
      stiffness: scaledBy(system.stiffness, CONDUCTANCE),
      mass: storage,
      forcing: steadyForcing(load),
      step: 1,
      steps: WEEKS[1],
    };
    const basisOf = (name: string) =>
      enrichedFor(
        system,
        evolution,
        gmsfemSpace(system, { modes: Number(name.at(-3)), snapshots: "harmonic" }).basis,
        Number(name.at(-1)),
      );
    const c = COMPRESSIBILITY * MEGAPASCAL;
    return {
      medium,
      field: zoneField(zones),
      model(name, sites) {
        const problem = { size: mesh.side ** 2, parts, readers: readersOn(mesh, sites), times: WEEKS };
        const solve = affineSolver(
          problem,
          name === "fine" ? nodalBasis(unknownsOn(system)) : frozen(basisOf(name), problem.size),
        );
        return (z) => solve(zoneLogs(z).map((log) => log.exp())).map((rise) => rise.mul(c).log1p().div(c));
      },
    };
  },
});
