import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostFunction } from "../../kernel/index.ts";
import type { ForwardModel } from "../../pde/device/forward-model.ts";
import { RobinHeat } from "../../pde/device/heat.ts";
import type { MaternProcess } from "../../pde/device/matern.ts";
import type { Sensors } from "../../pde/device/sensors.ts";
import { ADJOINT, experimentParams, inverseProblem, noisy, truthOf } from "../inverse-problem.ts";
import { UNIT_SQUARE, alongTheBottom, sidesOf } from "../display.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";
import { PRIOR_PARAMS, TRUE_MODES, evenTimes, processes, timeSensors } from "./coefficient-in-time.ts";

const STEPS = 200;

const heatModel = (process: MaternProcess, mesh: number, sensors: Sensors): ForwardModel => ({
  dim: process.dim,
  count: sensors.count,
  solve(z) {
    const heat = new RobinHeat(mesh, process.expand(z));
    return {
      readings: sensors.read(heat.ends[0]),
      pullBack: (weights, gradient) => process.pullBack(heat.sensitivity(sensors.spread(weights)), gradient),
    };
  },
});

/** Maps ρ at every step to the temperature at every node. The first row is that at x = 0. */
export const temperatures = (mesh: number) =>
  hostFunction(STEPS + 1, (mesh + 1) * (STEPS + 1), (rho, out) => void new RobinHeat(mesh, rho, out));

export const robinCoefficient = defineTarget({
  id: "robin-coefficient",
  name: "Leaky rod",
  formula: String.raw`u_t = u_{xx},\quad \partial_n u + \rho(t)\,u \text{ given at both ends}`,
  about:
    "A rod loses heat through its ends at a rate ρ(t) that nobody knows, and one end's temperature is read. The leading modes are pinned so hard that plain pCN must creep.",
  references: [REFERENCES.hu2017],
  params: {
    mesh: param.integer("Cells", { min: 4, max: 64, default: 16 }),
    ...PRIOR_PARAMS,
    ...experimentParams({ min: 0.005, max: 1, default: 0.1 }, [0, 1]),
  },
  offers: ADJOINT,
  suggested: { walkers: 8, warmup: 200, steps: 400 },
  examples: {
    "A rougher prior": "target.prior=j14&target.draw=1",
    "Adaptive pCN": "sampler=pcn&sampler.beta=0.2&sampler2=apcn&sampler2.beta=0.2&warmup=1500",
  },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("z", modes),

  sensorLayout({ sensors }) {
    const { left, top, bottom } = sidesOf(UNIT_SQUARE);
    return {
      ...alongTheBottom(UNIT_SQUARE),
      boundaries: [
        { points: left, kind: "held", label: "u = x² + 1 at t = 0" },
        { points: top, kind: "open", label: "the far end leaks at ρ(t)" },
        { points: bottom, kind: "open", label: "this end too, and is read in time →" },
      ],
      sensors: sitesOf(sensors, evenTimes(STEPS)),
    };
  },

  build({ mesh, prior, modes, noise, draw, sensors }) {
    const [process, trueProcess] = processes(prior, modes, STEPS);
    const sites = sitesOf(sensors, evenTimes(STEPS));
    const { truth, random } = truthOf(2016, draw, new Float64Array(TRUE_MODES));
    // A negative ρ makes the heat grow without bound, so the standard truth is not left to chance.
    const rho = draw === 0 ? process.times : trueProcess.path(truth);
    const solved = temperatures(mesh);
    const history = solved(rho);
    const readers = timeSensors(sites, STEPS);
    const read = hostFunction(STEPS + 1, sites.length, (end, out) => out.assign(readers.read(end)));
    const data = noisy(read(history.subarray(0, STEPS + 1)), noise, random);
    const heat = {
      name: "temperature, with time across",
      box: UNIT_SQUARE,
      columns: STEPS + 1,
      rows: mesh + 1,
    };
    const historyOf = (z: ArrayLike<number>) => solved(process.path(z));
    return {
      ...inverseProblem(heatModel(process, mesh, readers), data, process),
      start: normalStart(
        modes,
        () => 0,
        () => 0.3,
      ),
      display: {
        field: { ...heat, truth: history, of: historyOf, solved: true },
        curves: [
          { name: "Leak", axes: ["t", "ρ"], x: process.times, predict: process.path, truth: rho },
          {
            name: "Data fit",
            axes: ["t", "u(0, t)"],
            x: process.times,
            predict: (z) => historyOf(z).slice(0, STEPS + 1),
            solved: true,
            data: { x: sites.flat(), y: data.values, noise: data.noise },
          },
        ],
        truthField: () => ({ field: { ...heat, values: history } }),
      },
    };
  },
});
