import { range, sort, sum } from "d3-array";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { hostRandom } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { ConditionedField } from "../../pde/device/conditioned-field.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import { mapReporting } from "../../pde/multiscale/core/grid.ts";
import { INTERVAL, waterflood } from "../../pde/device/waterflood.ts";
import { truthOf } from "../inverse-problem.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { LEVELLED, modelOf, withLevels } from "./hierarchy.ts";
import { EIGHT_WELLS, NINE_WELLS, latticeParams, pictureOf, schemeOf } from "./on-a-lattice.ts";

const TERMS = 20;
/** These lengths are in intervals. */
const HISTORY = 50;
const FORECAST = 75;
/** Of so many prior draws, the standard truth is this one from the earliest to break through. */
const TAIL = { draws: 200, rank: 3 };

const wellsOf = (count: string) => (count === "8" ? EIGHT_WELLS : NINE_WELLS);

function floodModel(
  name: string,
  field: ConditionedField,
  mesh: { blocks: number; ratio: number },
  intervals: number,
  viscosity?: number,
) {
  const [scheme, logK] = schemeOf(name, field, mesh);
  const flood = waterflood(scheme, intervals, viscosity);
  return modelOf(field.dim, intervals, (z) => flood(logK(z)));
}

/** A typical truth would tell the sampler little. The draws are ranked on one small mesh, so that refining keeps the truth. */
function tailTruth(field: ConditionedField): Float64Array {
  const random = hostRandom(2006);
  const cuts = forwardMap(floodModel("fine", field, { blocks: 4, ratio: 4 }, HISTORY));
  const draws = range(TAIL.draws).map(() => tabulate(field.dim, random.normal));
  const oil = mapReporting("Choosing the truth", draws, (z) => sum(cuts(z)));
  return draws[sort(range(TAIL.draws), (k) => oil[k])[TAIL.rank]];
}

export const oilCut = defineTarget({
  id: "oil-cut",
  name: "Water flood",
  formula: String.raw`\nabla\!\cdot\!(\lambda k \nabla p) = 0,\quad S_t + v\!\cdot\!\nabla f(S) = 0`,
  about:
    "Water drives oil from left to right, and only the share of oil in what comes out is recorded. Here water broke through early, so there must be a fast path, though the record cannot say where. What will the reservoir yield next?",
  references: [REFERENCES.efendiev2006, REFERENCES.dostert2006],
  params: {
    ...latticeParams(6),
    phases: param.choice("Phases", ["1", "2"]),
    viscosity: param.real("With two, oil's viscosity over water's", {
      min: 0.2,
      max: 10,
      default: 5,
      log: true,
    }),
    wells: param.choice("Wells", ["8", "9"]),
    across: param.real("Correlation across", { min: 0.05, max: 0.4, default: 0.2 }),
    up: param.real("Correlation up", { min: 0.05, max: 0.3, default: 0.2 }),
    window: param.real("Data up to, in pore volumes", { min: 0.1, max: 1, default: 1 }),
    // The papers weigh ∫(F − F_obs)² dt by 1/σ², which makes each reading's variance σ²/0.04. This is σ² = 0.001.
    noise: param.real("Noise sd assumed", { min: 0.005, max: 1, default: 0.158, log: true }),
    draw: param.integer("Truth number", { min: 0, max: 1e9, default: 0 }),
  },
  offers: LEVELLED,
  suggested: { walkers: 16, ensembles: 2, warmup: 150, steps: 1000 },
  examples: {
    "Screened draws from the prior":
      "sampler=two-stage&sampler.proposal=independence&sampler.correction=none&walkers=64",
    "A forecast": "target.window=0.5&target.noise=0.03",
    "Two phases": "target.phases=2&target.noise=0.05",
    "Coarse gradients": "target.wells=9&target.noise=0.087&sampler=two-stage-langevin&ensembles=4",
  },
  costly: true,
  pictured: "field",
  names: ({ wells }) => indexedNames("z", TERMS - wellsOf(wells).length),
  lab: ({ phases }) =>
    `solver=msfvem&problem=${phases === "1" ? "tracer" : "flood"}&coefficient=log-normal&cells=24&blocks=6`,

  build(params) {
    const wells = wellsOf(params.wells);
    const field = new ConditionedField(
      { variance: 2, lengths: [Math.SQRT2 * params.across, Math.SQRT2 * params.up] },
      TERMS,
      wells,
    );
    const seen = Math.round(params.window / INTERVAL);
    const model = (name: string, intervals = seen) =>
      floodModel(name, field, params, intervals, params.phases === "2" ? params.viscosity : undefined);
    const { truth } = truthOf(
      2006,
      params.draw,
      params.draw === 0 ? tailTruth(field) : new Float64Array(field.dim),
    );
    const forecast = forwardMap(model("fine", FORECAST));
    const times = tabulate(FORECAST, (k) => (k + 1) * INTERVAL);
    const future = forecast(truth);
    // As in the papers, the record itself has no noise.
    const data = { values: future.slice(0, seen), noise: tabulate(seen, () => params.noise) };
    return {
      ...withLevels(model("fine"), data, params, model, field),
      display: {
        field: pictureOf("log permeability", field, truth, wells),
        curves: [
          {
            name: "Forecast",
            axes: ["pore volumes injected", "oil cut"],
            x: times,
            predict: forecast,
            solved: true,
            truth: future,
            data: { x: times.slice(0, seen), y: data.values },
          },
        ],
      },
    };
  },
});
