import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real, type Int, type RealLike } from "../../kernel/index.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { proposing, type Proposal } from "./proposal.ts";

export const walkStep = (dim: number) => 2.38 / Math.sqrt(dim);

export const walkProposal =
  (partners: number, step: (ensemble: Int) => RealLike): Proposal =>
  ({ walker, others, random }) => {
    // Centring the ξ centres the partners, and differences from the first keep float32 accurate.
    const [first, ...rest] = others.pick(partners, random);
    const xi = rest.map(() => random.normal());
    const centre = xi.reduce((a, b) => a.add(b), random.normal()).div(partners);
    const jump = rest.map((other, j) => other.sub(first).scale(xi[j].sub(centre))).reduce((a, b) => a.add(b));
    return { to: walker.x.add(jump.scale(real(step(walker.ensemble)).div(Math.sqrt(partners)))) };
  };

export const walk = defineSampler({
  id: "walk",
  name: "Walk move",
  family: "Ensemble moves",
  formula: String.raw`y = x + \frac{h}{\sqrt s} \textstyle\sum_{j=1}^{s} \xi_j\,(x_j - m)`,
  about: "A random walk whose covariance is that of a few other walkers.",
  references: [REFERENCES.goodman2010, REFERENCES.chen2025],
  params: {
    partners: param.integer("Partners s", { min: 2, max: 32, default: 3 }),
    step: param.step("Step h"),
  },
  traits: ({ partners }, dim) =>
    extend(differenceMove(dim), { requirements: { minWalkers: Math.max(dim + 3, 2 * partners) } }),

  build({ partners, step }, context) {
    const h = stepSize(context, step, { initial: walkStep(context.dim), acceptance: 0.3 });
    return { passes: [...proposing(context, walkProposal(partners, h.of)), ...h.passes] };
  },
});
