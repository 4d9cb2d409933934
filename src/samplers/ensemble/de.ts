import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { defineSampler } from "../core/sampler.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { proposing, type Proposal } from "./proposal.ts";

export const deProposal =
  (gamma: number, jitter = 0): Proposal =>
  ({ walker, others, random }) => {
    const [from, to] = others.pick(2, random);
    // The sign makes the move exactly symmetric, whatever rounding there is in picking the pair.
    const y = walker.x.add(to.sub(from).scale(random.sign().mul(gamma)));
    return { to: jitter > 0 ? y.add(random.normals(y.length).scale(jitter)) : y };
  };

export const de = defineSampler({
  id: "de",
  name: "Differential evolution",
  family: "Ensemble moves",
  formula: String.raw`y = x + \gamma\,(x_j - x_k) + \varepsilon\,\xi`,
  about:
    "Step by a fixed fraction of the gap between two other walkers. At γ = 1 it jumps between modes. Any jitter costs it affine invariance.",
  references: [REFERENCES.terBraak2006, REFERENCES.chen2025],
  params: {
    gamma: param.real("Fraction γ", {
      min: 1e-6,
      max: 10,
      default: ({ dim }) => 2.38 / Math.sqrt(2 * dim),
      log: true,
    }),
    jitter: param.real("Jitter ε", { min: 0, max: 10, default: 0 }),
  },
  traits: ({ jitter }, dim) =>
    jitter > 0
      ? extend(differenceMove(dim), {
          guarantees: { affineInvariant: false },
          requirements: { minWalkers: 4 },
        })
      : differenceMove(dim),

  build: ({ gamma, jitter }, context) => ({ passes: proposing(context, deProposal(gamma, jitter)) }),
});
