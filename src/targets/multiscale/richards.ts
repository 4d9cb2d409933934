import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { requireThat, hostRandom, largest, table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { ConditionedField } from "../../pde/device/conditioned-field.ts";
import { forwardMap } from "../../pde/device/forward-model.ts";
import { infiltration } from "../../pde/device/infiltration.ts";
import { defineTarget, indexedNames } from "../target.ts";
import { LEVELLED, modelOf, withLevels } from "./hierarchy.ts";
import { EIGHT_WELLS, gridOf, latticeParams, pictureOf, schemeOf } from "./on-a-lattice.ts";

const BOX = 2.5;
const READ_AFTER = [2, 4, 8, 16];
const PRIORS = {
  gaussian: {
    lengths: [0.3 * Math.SQRT2, 0.3 * Math.SQRT2] as [number, number],
    terms: 15,
    wells: EIGHT_WELLS,
  },
  exponential: {
    lengths: [0.5, 0.4] as [number, number],
    terms: 100,
    wells: gridOf(
      [1, 2, 3, 4, 5].map((k) => k / 6),
      [0.25, 0.5, 0.75],
    ),
  },
};

export const richards = defineTarget({
  id: "richards",
  name: "Rising damp",
  formula: String.raw`\partial_t\theta(\psi) = \nabla\!\cdot\!\big(K_s e^{\alpha\psi}\nabla\psi\big),\quad \theta = \theta_s e^{\beta\psi}`,
  about:
    "Water soaks up from below and leaves through a strip of the surface, where its flow is read four times. The prior is cut down to coefficients within ±2.5.",
  references: [REFERENCES.dostert2009],
  params: {
    ...latticeParams(5),
    prior: param.choice("Covariance", ["gaussian", "exponential"]),
    alpha: param.real("α", { min: 0.01, max: 0.2, default: 0.01, log: true }),
    power: param.real("β over α", { min: 0.5, max: 2, default: 1 }),
    // The paper's σ² = 0.003 comes with no factor ½.
    noise: param.real("Noise sd assumed", { min: 0.002, max: 1, default: 0.039, log: true }),
    draw: param.integer("Truth number", { min: 0, max: 1e9, default: 0 }),
  },
  offers: LEVELLED,
  suggested: { walkers: 16, warmup: 200, steps: 1000 },
  examples: {
    "A sparse grid": "sampler=smolyak-langevin&sampler.order=2",
    "85 unknowns": "target.prior=exponential&sampler=smolyak-langevin",
  },
  costly: true,
  pictured: "field",
  names: ({ prior }) => indexedNames("z", PRIORS[prior].terms - PRIORS[prior].wells.length),
  lab: () => "solver=msfvem&problem=nonlinear",

  build(params) {
    const { lengths, terms, wells } = PRIORS[params.prior];
    const field = new ConditionedField({ variance: 2, lengths, kernel: params.prior }, terms, wells);
    const beta = params.alpha * params.power;
    // The transient lasts in proportion to β.
    const soil = {
      alpha: params.alpha,
      beta,
      strip: [0.3, 0.7] as [number, number],
      step: beta / 40,
      steps: READ_AFTER.at(-1)!,
    };
    function model(name: string) {
      const [scheme, logK] = schemeOf(name, field, params);
      const flows = infiltration(scheme, soil);
      return modelOf(field.dim, READ_AFTER.length, (z) => {
        requireThat(() => largest(z.length, (i) => z.at(i).abs()).le(BOX));
        const series = flows(logK(z));
        return table(READ_AFTER).map((step) => series.at(step.toInt().sub(1)).div(10));
      });
    }
    const random = hostRandom(2009, params.draw);
    const boxed = (z = random.normal()): number => (Math.abs(z) < BOX ? z : boxed());
    const fine = model("fine");
    const truth = tabulate(field.dim, () => boxed());
    const data = { values: forwardMap(fine)(truth), noise: tabulate(fine.count, () => params.noise) };
    return {
      ...withLevels(fine, data, params, model, field),
      display: {
        field: pictureOf("log conductivity", field, truth, wells),
        curves: [
          {
            name: "Data fit",
            axes: ["time step", "outflow"],
            x: Float64Array.from(READ_AFTER),
            predict: forwardMap(fine),
            solved: true,
            data: { y: data.values, noise: data.noise },
          },
        ],
      },
    };
  },
});
