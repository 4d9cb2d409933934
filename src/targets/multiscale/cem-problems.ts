/** This module holds two problems on a known network of channels, whose coarse models minimise energy under constraints. */
import { range } from "d3-array";
import { matrix, table } from "../../kernel/index.ts";
import { sum } from "../../numerics/algebra/sparse.ts";
import { filled } from "../../numerics/algebra/vectors.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { affineSolver, frozen, nodalBasis, partOf } from "../../pde/device/affine.ts";
import type { Basis } from "../../pde/multiscale/core/basis.ts";
import { enrich, lastOf } from "../../pde/multiscale/core/enrichment.ts";
import { atCells } from "../../pde/multiscale/core/grid.ts";
import { loadOf } from "../../pde/multiscale/core/q1.ts";
import { cgSystem, dgSystem, unknownsOn } from "../../pde/multiscale/core/system.ts";
import { channels } from "../../pde/multiscale/media.ts";
import { cemSpace, onlineCem } from "../../pde/multiscale/spectral/cem.ts";
import { gmsdgSpace, gmsdgSystem, onlineGmsdg } from "../../pde/multiscale/spectral/gmsdg.ts";
import { REFERENCES } from "../../entries/references.ts";
import {
  defineFrozenBasis,
  evenSites,
  readersOn,
  sizeIn,
  zoneField,
  zoneLogs,
  zonesOf,
} from "./frozen-basis.ts";

const STEP = 0.01;
const TIMES = [1, 3, 10];
const BUMPS = evenSites(4, (k) => (k + 1) / 5);

export const heatSources = defineFrozenBasis({
  id: "heat-sources",
  name: "Hidden heaters",
  formula: String.raw`u_t - \nabla\!\cdot\!(\kappa\nabla u) = \textstyle\sum_j z_j\,g_j`,
  about:
    "Sixteen heaters of unknown strength lie under a plate with conducting strips. The posterior is exactly Gaussian, which makes it a check on the samplers. Its map could be tabulated, but is solved like any other.",
  references: [REFERENCES.li2019],
  names: BUMPS.length,
  unknown: "source",
  quantity: "temperature, at three times",
  times: TIMES.length,
  sensors: evenSites(5, (k) => (k + 1) / 6),
  noise: 0.05,
  boundary: { kind: "held", label: "u = 0 all round" },
  mesh: { blocks: 4, ratio: 8, contrast: 100 },
  coarse: ["cem-3", "cem-2", "cem-4", "cem-2,cem-4"],
  lab: (name) => `solver=cem-cg&solver.modes=${sizeIn(name)}&solver.layers=2&coefficient=channels`,
  pose(grid, contrast) {
    const system = cgSystem(grid, channels(grid.n, contrast));
    const { mesh, stiffness, mass, kappa } = system;
    const bumps = BUMPS.map(([a, b]) =>
      atCells(grid.n, (x, y) => Math.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.02)),
    );
    const parts = [
      { matrix: partOf(sum(stiffness, mass, 1 / STEP)), memory: partOf(mass, 1 / STEP) },
      ...bumps.map((bump) => ({ load: loadOf(mesh, bump) })),
    ];
    const shapes = matrix(
      table(
        tabulate(kappa.length * bumps.length, (k) => bumps[k % bumps.length][Math.floor(k / bumps.length)]),
      ),
      bumps.length,
    );
    return {
      medium: kappa,
      field: (z) => shapes.times(z),
      model(name, sites) {
        const problem = { size: mesh.side ** 2, parts, readers: readersOn(mesh, sites), times: TIMES };
        if (name === "fine") return affineSolver(problem, nodalBasis(unknownsOn(system)));
        return affineSolver(
          problem,
          frozen(
            cemSpace(system, { modes: sizeIn(name), layers: 2, constraints: "relaxed" }).basis,
            problem.size,
          ),
        );
      },
    };
  },
});

const PENALTY = 4;
/** The penalty is fixed, for a coefficient this many times the median, so that the matrix is affine. */
const HEADROOM = 4;

export const channelConductivities = defineFrozenBasis({
  id: "channel-conductivities",
  name: "Channels and rock",
  formula: String.raw`-\nabla\!\cdot\!(\kappa\nabla u) = 1,\quad u|_{\partial D} = 0`,
  about:
    "Four bands of channels and four quarters of rock each have an unknown conductivity. A good conductor is hard to tell from a better one. The fine model is discontinuous between blocks, and a name's last number counts rounds of online functions, made once at the prior's median.",
  references: [REFERENCES.cheung2020Dg, REFERENCES.pun2021, REFERENCES.chung2017],
  names: [...range(1, 5).map((k) => `channel${k}`), ...range(1, 5).map((k) => `rock${k}`)],
  unknown: "log factor of each zone",
  quantity: "pressure",
  times: 1,
  sensors: evenSites(6, (k) => (k + 0.7) / 6.4),
  boundary: { kind: "held", label: "u = 0 all round" },
  mesh: { blocks: 4, ratio: 8, contrast: 100 },
  coarse: ["cem-dg+0", "cem-dg+1", "gmsdg+0", "gmsdg+1", "cem-dg+0,cem-dg+1"],
  lab: (name) =>
    `${name.startsWith("gmsdg") ? `solver=gmsdg-online&solver.rounds=${sizeIn(name)}` : sizeIn(name) > 0 ? "solver=cem-dg-online" : "solver=cem-dg&solver.layers=2"}&coefficient=channels`,
  pose(grid, contrast) {
    const { n } = grid;
    const medium = channels(n, contrast);
    const inChannel = channels(n, 2);
    const quarters = zonesOf(n, 2);
    const zones = atCells(n, (_, y) => Math.floor(4 * y)).map((band, cell) =>
      inChannel[cell] > 1 ? band : 4 + quarters[cell],
    );
    const bound = medium.map((k) => HEADROOM * k);
    const systemOf = (kept: (zone: number) => boolean) =>
      dgSystem(
        grid,
        medium.map((k, cell) => (kept(zones[cell]) ? k : 0)),
        PENALTY,
        bound,
      );
    const system = systemOf(() => true);
    const penalty = systemOf(() => false).stiffness;
    const load = loadOf(system.mesh, filled(n * n, 1));
    const parts = [
      { matrix: partOf(penalty), load },
      ...range(8).map((own) => ({
        matrix: partOf(sum(systemOf((zone) => zone === own).stiffness, penalty, -1)),
      })),
    ];
    function basisOf(name: string): Basis {
      const rounds = sizeIn(name);
      if (name.startsWith("gmsdg")) {
        const held = gmsdgSystem(grid, medium, PENALTY, bound);
        return lastOf(enrich(gmsdgSpace(held, 2).basis, onlineGmsdg(held, load), { rounds, coloured: true }))
          .basis;
      }
      const { basis, U } = cemSpace(system, { modes: 3, layers: 2, constraints: "relaxed" });
      return lastOf(enrich(basis, onlineCem(system, U, load, 2), { rounds })).basis;
    }
    return {
      medium,
      field: zoneField(zones),
      model(name, sites) {
        const problem = {
          size: system.mesh.side ** 2,
          parts,
          readers: readersOn(system.mesh, sites),
          times: [1],
        };
        const solve = affineSolver(
          problem,
          name === "fine" ? nodalBasis(unknownsOn(system)) : frozen(basisOf(name), problem.size),
        );
        return (z) => solve(zoneLogs(z).map((log) => log.exp()));
      },
    };
  },
});
