import { param, sitesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom, matrix, table, type Store } from "../../kernel/index.ts";
import { linspace, tabulate, total } from "../../numerics/arrays.ts";
import { ChannelBasis, HALF_WIDTH } from "../../pde/device/channel-basis.ts";
import { channelSolver } from "../../pde/device/channel-flow.ts";
import { forwardMap, onHost, type ForwardModel, type Solution } from "../../pde/device/forward-model.ts";
import type { Site } from "../../pde/device/sensors.ts";
import { ADJOINT, dataFit, experimentParams, inverseProblem, noisy, truthOf } from "../inverse-problem.ts";
import { anywhereIn, pixelsOf, sidesOf, type Raster } from "../display.ts";
import { defineTarget, indexedNames, normalStart } from "../target.ts";

const MAX_MODES = 400;
const PICTURE: Raster = { box: [0, -HALF_WIDTH, 1, HALF_WIDTH], columns: 50, rows: 40 };
const OUTLET = () => [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3].map((y) => [1, y]);

const amplitude = (i: number) => 0.5 * (1 + (Math.PI * i) ** 2) ** -0.4;

/** Gives the model for any number of modes. They share the operators, which are slow to integrate. */
export function jetModels(basis: ChannelBasis, sites: readonly Site[]) {
  const solver = channelSolver(basis);
  const readers = matrix(table(basis.readers([...sites])), basis.size);
  return (modes: number): ForwardModel<Solution & { coefficients: Store }> => {
    const inflow = matrix(
      table(basis.inflow(modes).map((value, flat) => value * amplitude(flat % modes))),
      modes,
    );
    return {
      dim: modes,
      count: sites.length,
      solve(z) {
        const { coefficients, sensitivity } = solver(inflow.times(z));
        return {
          coefficients,
          readings: readers.times(coefficients),
          pullBack(weights, gradient) {
            const slope = sensitivity(readers.transposed().times(weights).stored()).stored();
            gradient.accumulate(inflow.transposed().times(slope));
          },
        };
      },
    };
  };
}

/** Gives a prior draw, to which a jet down the middle is added. */
function standardTruth(): Float64Array {
  const random = hostRandom(2017);
  return tabulate(100, (i) => (i < 9 ? 1.6 * Math.exp(-((i / 7) ** 2)) : random.normal()));
}

export const laminarJet = defineTarget({
  id: "laminar-jet",
  name: "Laminar jet",
  formula: String.raw`(u\!\cdot\!\nabla) u = \nu\,\Delta u - \nabla p,\quad \nabla\!\cdot\! u = 0,\quad u_1(0, y) = \theta(y)`,
  about:
    "Infer what blows into a channel from what comes out. Every density is a Newton solve of the Navier–Stokes equations. Viscosity flattens the jet, so the outlet tells little but the flow rate: drag a sensor upstream.",
  references: [REFERENCES.beskos2017],
  params: {
    mesh: param.integer("Degree along the channel", { min: 8, max: 20, default: 12 }),
    waves: param.integer("Waves across it", { min: 1, max: 5, default: 3 }),
    modes: param.integer("Modes of the inflow", { min: 1, max: MAX_MODES, default: 100, log: true }),
    ...experimentParams({ min: 0.001, max: 1, default: 0.01 }, [0, 1], [-HALF_WIDTH, HALF_WIDTH]),
  },
  offers: ADJOINT,
  suggested: {
    walkers: 4,
    warmup: 120,
    steps: 400,
    params: { "split-inf-mmala": { block: 30 }, "split-inf-mhmc": { block: 30 } },
  },
  examples: { "Sensors upstream": "target.sensors=1,0;1,0.3;0.3,0;0.3,0.2;0.1,0;0.1,0.1;0.1,0.2;0.1,0.3" },
  costly: true,
  pictured: "field",
  names: ({ modes }) => indexedNames("z", modes),

  sensorLayout({ sensors }) {
    const { left, right, top, bottom } = sidesOf(PICTURE.box);
    return {
      ...anywhereIn(PICTURE.box),
      boundaries: [
        { points: left, kind: "driven", label: "inflow θ(y)" },
        { points: right, kind: "open", label: "outlet" },
        { points: top, kind: "sealed", label: "slippery wall" },
        { points: bottom, kind: "sealed" },
      ],
      sensors: sitesOf(sensors, OUTLET),
    };
  },

  build({ mesh, waves, modes, noise, draw, sensors }) {
    const basis = new ChannelBasis(waves, mesh);
    const { truth, random } = truthOf(2017, draw, standardTruth());
    const [model, reality] = [modes, truth.length].map(jetModels(basis, sitesOf(sensors, OUTLET)));
    const data = noisy(forwardMap(reality)(truth), noise, random);
    const pixels = matrix(table(basis.readers(pixelsOf(PICTURE))), basis.size);
    const [speed, trueSpeed] = [model, reality].map((each) =>
      onHost(each, pixels.rows, ({ coefficients }) => pixels.times(coefficients)),
    );
    const ys = linspace(-HALF_WIDTH, HALF_WIDTH, 81);
    const profile = (z: ArrayLike<number>) =>
      ys.map((y) => total(z.length, (i) => amplitude(i) * z[i] * Math.cos(Math.PI * i * y)));
    const flow = { ...PICTURE, name: "speed along the channel" };
    return {
      ...inverseProblem(model, data, { variances: tabulate(modes, (i) => amplitude(i) ** 2) }),
      start: normalStart(
        modes,
        () => 0,
        () => 0.3,
      ),
      execution: { expensive: true },
      display: {
        field: { ...flow, truth: trueSpeed(truth), of: speed, solved: true },
        curves: [
          { name: "Inflow", axes: ["y", "θ"], x: ys, predict: profile, truth: profile(truth) },
          dataFit(model, data, "speed"),
        ],
        truthField: () => ({ field: { ...flow, values: trueSpeed(truth) } }),
      },
    };
  },
});
