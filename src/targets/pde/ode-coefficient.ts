import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom, matrix, table } from "../../kernel/index.ts";
import { mean, tabulate, total } from "../../numerics/arrays.ts";
import { forwardMap, type ForwardModel } from "../../pde/device/forward-model.ts";
import type { MaternProcess } from "../../pde/device/matern.ts";
import { linear, type Point, type Site } from "../../pde/device/sensors.ts";
import { ADJOINT, experimentParams, inverseProblem, noisy, truthOf } from "../inverse-problem.ts";
import { UNIT_SQUARE, alongTheBottom } from "../display.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";
import { PRIOR_PARAMS, TRUE_MODES, evenTimes, processes } from "./coefficient-in-time.ts";

/** x(t) = exp(−∫u), so no time stepping is needed: the modes are integrated once, by the trapezoid rule. */
export function decayModel({ dim, times, basis }: MaternProcess, sites: readonly Site[]): ForwardModel {
  const cells = times.length - 1;
  const integrals = new Float64Array(basis.length);
  for (let k = dim; k < basis.length; k++)
    integrals[k] = integrals[k - dim] + (basis[k - dim] + basis[k]) / (2 * cells);
  const rows = tabulate(sites.length * dim, (flat) => {
    const stencil = linear(sites[Math.floor(flat / dim)][0], cells);
    return -total(2, (k) => stencil[k][1] * integrals[stencil[k][0] * dim + (flat % dim)]);
  });
  const exponents = matrix(table(rows), dim);
  return {
    dim,
    count: sites.length,
    solve(z) {
      const readings = exponents
        .times(z)
        .map((exponent) => exponent.exp())
        .stored();
      return {
        readings,
        pullBack: (weights, gradient) =>
          gradient.accumulate(exponents.transposed().times(readings.times(weights).stored())),
      };
    },
  };
}

export const odeCoefficient = defineTarget({
  id: "ode-coefficient",
  name: "Rate of decay",
  formula: String.raw`\dot x = -u(t)\,x,\quad x(0) = 1`,
  about:
    "Infer a rate that changes in time from noisy readings of what decays at it. The data fix the first two or three modes, each to a different degree, and leave the rest to the prior.",
  references: [REFERENCES.hu2017],
  params: {
    mesh: param.integer("Cells in time", { min: 200, max: 1000, default: 200, multiple: 2 }),
    ...PRIOR_PARAMS,
    ...experimentParams({ min: 0.002, max: 1, default: 0.1 }, [0, 1]),
  },
  offers: ADJOINT,
  suggested: { walkers: 16, warmup: 300, steps: 500 },
  examples: {
    "A rougher prior": "target.prior=j14&target.noise=0.02",
    "Adaptive pCN": "sampler=pcn&sampler2=apcn&warmup=2000",
  },
  pictured: "curves",
  names: ({ modes }) => indexedNames("z", modes),

  sensorLayout: ({ sensors }) => ({
    ...alongTheBottom(UNIT_SQUARE),
    boundaries: [],
    axes: ["t", "x(t)"],
    sensors: sitesOf(sensors, evenTimes(100)),
  }),

  build({ mesh, prior, modes, noise, draw, sensors }) {
    const [process, trueProcess] = processes(prior, modes, mesh);
    const sites = sitesOf(sensors, evenTimes(100));
    // A draw from the prior, turned over if need be so that x decays.
    const drawn = tabulate(TRUE_MODES, hostRandom(2017).normal);
    const standard = drawn.map((z) => z * Math.sign(mean(trueProcess.path(drawn))));
    const { truth, random } = truthOf(2016, draw, standard);
    const data = noisy(forwardMap(decayModel(trueProcess, sites))(truth), noise, random);
    const times = tabulate(101, (k) => k / 100);
    const [decay, trueDecay] = [process, trueProcess].map((each) =>
      forwardMap(
        decayModel(
          each,
          Array.from(times, (t) => [t]),
        ),
      ),
    );
    const top = 1.1 * Math.max(...trueDecay(truth));
    const graph = (values: Float64Array) => Array.from(values, (x, k): Point => [times[k], x / top]);
    return {
      ...inverseProblem(decayModel(process, sites), data, process),
      start: normalStart(
        modes,
        () => 0,
        () => 0.5,
      ),
      display: {
        curves: [
          {
            name: "Rate",
            axes: ["t", "u"],
            x: process.times,
            predict: process.path,
            truth: trueProcess.path(truth),
          },
          {
            name: "Data fit",
            axes: ["t", "x"],
            x: times,
            predict: decay,
            data: { x: sites.flat(), y: data.values, noise: data.noise },
          },
        ],
        truthField: () => ({ truth: graph(trueDecay(truth)), lineOf: (z) => graph(decay(z)) }),
      },
    };
  },
});
