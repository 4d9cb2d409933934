import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real, table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { priorOf } from "../../targets/target.ts";
import { proposing } from "../ensemble/proposal.ts";
import { sideProposal } from "../ensemble/side.ts";
import { defineSampler, during } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { rotationFromSine } from "./flow.ts";
import { BETA, BETA_TUNING, rotating } from "./pcn.ts";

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
  traits: ({ leading }, dim) =>
    extend(differenceMove(Math.min(leading, dim), "gaussian-prior"), {
      guarantees: { affineInvariant: leading >= dim },
      requirements: { recommendedWarmup: 1000 },
    }),

  build({ leading, sigma, beta }, context) {
    const { dim, target } = context;
    const block = new Set(priorOf(target).order.slice(0, leading));
    const inBlock = table(tabulate(dim, (i) => Number(block.has(i))));
    const scale = stepSize(context, sigma, { initial: 1.687 / Math.sqrt(block.size), acceptance: 0.4 });
    const side = proposing(context, (args) => {
      const { to } = sideProposal(scale.of)(args);
      return { to: to.map((value, i) => inBlock.at(i).eq(1).select(value, args.walker.x.at(i))) };
    });
    if (block.size === dim) return { passes: [...side, ...scale.passes] };

    const size = stepSize(context, beta, BETA_TUNING);
    const rest = rotating(context, ({ walker }) => {
      const { sin, pull } = rotationFromSine(size.of(walker.ensemble));
      return (i) => ({
        sin: sin.mul(real(1).sub(inBlock.at(i))),
        pull: pull.mul(real(1).sub(inBlock.at(i))),
      });
    });
    const turns = [
      ...during((t) => t % 2 === 0, [...side, ...scale.passes]),
      ...during((t) => t % 2 === 1, [...rest, ...size.passes]),
    ];
    return { passes: turns };
  },
});
