import { range } from "d3-array";
import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom, real } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { TorusFlow } from "../../pde/device/torus-flow.ts";
import { experimentParams } from "../inverse-problem.ts";
import { anywhereIn, sidesOf, type Box } from "../display.ts";
import { defineTarget, normalStart } from "../target.ts";

const TURN = 2 * Math.PI;
const TORUS: Box = [0, 0, TURN, TURN];
const PICTURE_SIDE = 56;

const gridOf = (side: number) => () =>
  range(side * side).map((k) => [k % side, Math.floor(k / side)].map((n) => (TURN * (n + 0.5)) / side));

export const stochasticNs = defineTarget({
  id: "stochastic-ns",
  name: "Stirred fluid",
  formula: String.raw`dV = \big(\nu\Delta V - (V\!\cdot\!\nabla)V - \nabla p\big)\,dt + Q^{1/2}\,dW`,
  about:
    "A fluid is stirred at random, and its velocity is read now and then. There is no one posterior: a filter must follow it through time, and each iteration takes in one observation.",
  references: [REFERENCES.ponsLlopis2018],
  params: {
    modes: param.integer("Highest wavenumber L", { min: 1, max: 12, default: 5 }),
    substeps: param.integer("Steps in a gap", { min: 1, max: 32, default: 8 }),
    gap: param.real("Gap δt", { min: 0.02, max: 2, default: 0.4, log: true }),
    viscosity: param.real("Viscosity ν", { min: 0.005, max: 1, default: 0.1, log: true }),
    advection: param.choice("Advection", ["on", "off"]),
    prior: param.real("Prior spread β", { min: 0, max: 2, default: 0.5 }),
    // The paper states a variance of 0.8, but its tables follow from that over 4π².
    ...experimentParams({ min: 0.01, max: 10, default: 0.1424 }, [0, TURN], [0, TURN]),
    errors: param.choice("The noise is", ["gaussian", "student"]),
    grid: param.integer("Standard sensors a side", { min: 1, max: 32, default: 16 }),
    radius: param.real("Their radius", { min: 0, max: 1, default: 0 }),
  },
  offers: ["dynamics"],
  suggested: { walkers: 100, ensembles: 1, warmup: 0, steps: 5 },
  examples: {
    "Four filters": "sampler=pf-bootstrap&sampler2=pf-guided&sampler3=pf-guided-tempered&sampler4=enkf",
    "Few sensors, with outliers": "target.grid=8&target.errors=student",
    "The stated noise": "target.noise=0.8944",
    "Finer eddies, for a GPU": "target.modes=10&target.grid=24",
  },
  costly: true,
  pictured: "field",
  names: ({ modes }) =>
    new TorusFlow(modes).modes.flatMap(([k1, k2]) => ["re", "im"].map((part) => `${part}_${k1}_${k2}`)),

  sensorLayout: ({ sensors, grid }) => ({
    ...anywhereIn(TORUS),
    boundaries: Object.entries(sidesOf(TORUS)).map(([side, points]) => ({
      points,
      kind: "open",
      label: side === "top" ? "opposite sides are joined" : undefined,
    })),
    sensors: sitesOf(sensors, gridOf(grid)),
  }),

  build({ modes, substeps, gap, viscosity, advection, prior, noise, draw, sensors, errors, grid, radius }) {
    const flow = new TorusFlow(modes);
    const { dim, wavenumbers } = flow;
    // Each mode has its own place among the draws, so that more modes refine the same start.
    const drawn = tabulate(2 * 13 * 32, hostRandom(2018, draw).normal);
    const truth = wavenumbers.map((k, i) => {
      const [k1, k2] = flow.modes[i >> 1];
      return drawn[2 * (32 * k1 + k2 + 16) + (i % 2)] / (Math.SQRT2 * k ** 3);
    });
    const sd = wavenumbers.map((k) => prior / (Math.SQRT2 * k ** 3));
    const vorticity = flow.vorticity(PICTURE_SIDE);
    return {
      // Filters have no use for one.
      logDensity: () => real(0),
      start: normalStart(
        dim,
        (i) => truth[i],
        (i) => sd[i],
      ),
      structure: {
        dynamics: {
          gap,
          substeps,
          decay: wavenumbers.map((k) => viscosity * k * k),
          diffusion: wavenumbers.map((k) => Math.sqrt(2 * viscosity) / k ** 3),
          advection: advection === "on" ? (x, out) => flow.advection(x, out) : undefined,
          start: { truth, sd },
          seed: draw,
          readers: flow.readers(sitesOf(sensors, gridOf(grid)), radius),
          noise: { sd: noise, heavy: errors === "student" },
          errorWeights: wavenumbers.map((k) => 2 * k * k),
        },
      },
      execution: { expensive: true },
      display: {
        field: {
          name: "vorticity",
          box: TORUS,
          columns: PICTURE_SIDE,
          rows: PICTURE_SIDE,
          truth: vorticity(truth),
          of: vorticity,
        },
      },
    };
  },
});
