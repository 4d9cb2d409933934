import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { proposing, type Proposal } from "./proposal.ts";

export const snookerProposal =
  (gamma: number): Proposal =>
  ({ walker, others, random }) => {
    const [anchor, from, to] = others.pick(3, random);
    const line = walker.x.sub(anchor).stored();
    const growth = line.dot(to.sub(from)).div(line.squaredNorm()).mul(random.sign().mul(gamma));
    return {
      to: walker.x.add(line.scale(growth)),
      logCorrection: growth
        .add(1)
        .abs()
        .max(1e-30)
        .log()
        .mul(line.length - 1),
    };
  };

export const snooker = defineSampler({
  id: "snooker",
  name: "Snooker move",
  family: "Ensemble moves",
  formula: String.raw`y = x + \gamma\, u\,u^\top (x_k - x_l),\quad u = \frac{x - x_j}{|x - x_j|}`,
  about:
    "Slide along the line through one walker, by the shadow that the gap between two more casts on it. The projection is Euclidean, so it is not affine invariant.",
  references: [REFERENCES.terBraak2008],
  params: { gamma: param.real("Fraction γ", { min: 1e-6, max: 10, default: 1.7, log: true }) },
  traits: (_, dim) =>
    extend(differenceMove(dim), {
      guarantees: { affineInvariant: false },
      requirements: { minWalkers: Math.max(6, dim + 3) },
    }),
  build: ({ gamma }, context) => ({ passes: proposing(context, snookerProposal(gamma)) }),
});
