import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import type { Int, RealLike } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove } from "../core/traits.ts";
import { proposing, type Proposal } from "./proposal.ts";

export const sideProposal =
  (sigma: (ensemble: Int) => RealLike, noise = "normal"): Proposal =>
  ({ walker, others, random }) => {
    const [from, to] = others.pick(2, random);
    const xi = noise === "normal" ? random.normal() : random.uniform().mul(2).sub(1);
    return { to: walker.x.add(to.sub(from).scale(xi.mul(sigma(walker.ensemble)))) };
  };

export const side = defineSampler({
  id: "side",
  name: "Side move",
  family: "Ensemble moves",
  formula: String.raw`y = x + \sigma\,\xi\,(x_j - x_k)`,
  about:
    "Step parallel to the line through two other walkers. In high dimension it mixes about twice as fast as the stretch move.",
  references: [REFERENCES.chen2025],
  aliases: { "side-uniform": { noise: "uniform" } },
  params: {
    noise: param.choice("Noise ξ", ["normal", "uniform"]),
    sigma: param.real("Scale σ", {
      min: 1e-6,
      max: 100,
      default: ({ dim, values }) =>
        (values.noise === "uniform" ? Math.sqrt(1.5) * 2.151 : 1.687) / Math.sqrt(dim),
      log: true,
    }),
  },
  traits: (_, dim) => differenceMove(dim),

  build: ({ noise, sigma }, context) => ({
    passes: proposing(
      context,
      sideProposal(() => sigma, noise),
    ),
  }),
});
