import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real, table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { priorOf } from "../../targets/target.ts";
import { withHops } from "../auto/hop.ts";
import { jumping } from "../ensemble/jump.ts";
import { sideJump } from "../ensemble/side.ts";
import { defineSampler, differenceMove, during } from "../sampler.ts";
import { stepSize } from "../step-size.ts";
import { turnBySine } from "./flow.ts";
import { BETA, BETA_TUNING, turning } from "./pcn.ts";

export const ensemblePcn = defineSampler({
  id: "ensemble-pcn",
  name: "Ensemble and pCN",
  family: "Function space",
  formula: String.raw`z_S' = z_S + \sigma\,\xi\,(z_j - z_k)_S,\quad \text{pCN off } S`,
  about:
    "Side moves on the leading modes S take turns with pCN on the others. The ensemble learns the correlations that the data make, and need only be as large as S.",
  references: [REFERENCES.coullon2021, REFERENCES.chen2025],
  params: {
    leading: param.integer("Leading modes", {
      min: 1,
      max: 256,
      default: ({ dim }) => Math.min(dim, 9),
      log: true,
    }),
    sigma: param.step("Scale σ"),
    beta: BETA,
  },
  traits: ({ leading }, dim) => ({
    ...differenceMove(Math.min(leading, dim), "gaussian-prior"),
    affineInvariant: leading >= dim,
    ampleWarmup: 1000,
  }),

  build({ leading, sigma, beta }, population) {
    const { dim, target } = population;
    const block = new Set(priorOf(target).order.slice(0, leading));
    const inBlock = table(tabulate(dim, (i) => Number(block.has(i))));
    const scale = stepSize(population, sigma, { initial: 1.687 / Math.sqrt(block.size), acceptance: 0.4 });
    const side = jumping(population, (context) => {
      const { to } = sideJump(scale.of)(context);
      return { to: to.map((value, i) => inBlock.at(i).eq(1).select(value, context.walker.x.at(i))) };
    });
    if (block.size === dim) return withHops(population, [...side, ...scale.passes], false);

    const size = stepSize(population, beta, BETA_TUNING);
    const rest = turning(population, ({ walker }) => {
      const { sin, pull } = turnBySine(size.of(walker.ensemble));
      return (i) => ({
        sin: sin.mul(real(1).sub(inBlock.at(i))),
        pull: pull.mul(real(1).sub(inBlock.at(i))),
      });
    });
    const turns = [
      ...during((t) => t % 2 === 0, [...side, ...scale.passes]),
      ...during((t) => t % 2 === 1, [...rest, ...size.passes]),
    ];
    // A small ensemble that has found the mass takes steps too short to bring in a walker that has not.
    return withHops(population, turns, false);
  },
});
