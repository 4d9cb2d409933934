import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { proposing, type Proposal } from "./proposal.ts";

export const stretchProposal =
  (a: number): Proposal =>
  ({ walker, others, random }) => {
    const [partner] = others.pick(1, random);
    const z = random
      .uniform()
      .mul(a - 1)
      .add(1)
      .square()
      .div(a);
    return {
      to: walker.x.map((x, i) => {
        const anchor = partner.at(i);
        return anchor.add(x.sub(anchor).mul(z));
      }),
      logCorrection: z.log().mul(partner.length - 1),
    };
  };

export const stretch = defineSampler({
  id: "stretch",
  name: "Stretch move",
  family: "Ensemble moves",
  formula: String.raw`y = x_j + Z\,(x - x_j),\quad p(Z) \propto Z^{-1/2} \text{ on } [1/a,\, a]`,
  about:
    "Slide along the line through another walker. This is the move that emcee made famous; its classic a is 2.",
  references: [REFERENCES.goodman2010, REFERENCES.chen2025],
  params: {
    a: param.real("Stretch a", {
      min: 1.001,
      max: 100,
      default: ({ dim }) => 1 + 2.151 / Math.sqrt(dim),
      log: true,
    }),
  },
  traits: (_, dim) => extend(differenceMove(dim), { requirements: { minWalkers: dim + 1 } }),

  build: ({ a }, context) => ({ passes: proposing(context, stretchProposal(a)) }),
});
