import { defaultsOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { proposing } from "../ensemble/proposal.ts";
import { sideProposal } from "../ensemble/side.ts";
import { integrate } from "../hamiltonian/leapfrog.ts";
import { independently } from "../core/metropolis.ts";
import { delayed, screening } from "../multilevel/two-stage.ts";
import { defineSampler, during, type Pass, type SamplerStep } from "../core/sampler.ts";
import { pfGuidedTempered as filter } from "../sequential/particle-filter.ts";
import { stepSize } from "../adapt/step-size.ts";
import { learntGeometry } from "../adapt/geometry.ts";
import type { SamplerContext } from "../core/context.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { jump } from "../modes/jump.ts";
import { hamiltonianWithin, randomWalkWithin } from "../modes/within.ts";
import type { Mixture } from "../../numerics/mixture.ts";
import { MAX_HOPPING_DIM, withHops } from "./hop.ts";
import { pathLength, pathTuning } from "../adapt/path-length.ts";

function hamiltonian(context: SamplerContext): Pass[] {
  const geometry = learntGeometry(context);
  const size = stepSize(context, "auto", pathTuning(context));
  const length = pathLength(context);
  const move = independently(context, {
    integrates: true,
    propose(args) {
      const { walker, candidate, random, pass } = args;
      const b = geometry.of(walker.ensemble);
      const n = length.steps(walker.ensemble, pass, size.of(walker.ensemble));
      // An occasional short step lets a walker out of a place that is too sharp for the usual one.
      const h = size.of(walker.ensemble).mul(random.uniform().log().mul(0.2).exp().mul(1.2));
      const momentum = random.normals(b.size);
      const before = momentum.squaredNorm();
      candidate.startAt(walker);
      integrate(candidate, momentum, b, h, n);
      length.observe(args, b.whiten, momentum, h.mul(n.toReal()));
      return before.sub(momentum.squaredNorm()).mul(0.5);
    },
  });
  return [...move, ...size.passes, ...length.passes(size.of), ...geometry.passes];
}

function gradientFree(context: SamplerContext): Pass[] {
  const size = stepSize(context, "auto", { initial: 1.687 / Math.sqrt(context.dim), acceptance: 0.35 });
  return [...proposing(context, sideProposal(size.of)), ...size.passes];
}

function amongModes(context: SamplerContext, mixture: Mixture): SamplerStep {
  const { gradients } = context.shape;
  const within = (gradients ? hamiltonianWithin : randomWalkWithin)(context, mixture);
  const modes = mixture.peaks.length;
  const shapes = context.target.structure.discontinuous
    ? "steps between its parts"
    : "parts of different shapes";
  return {
    passes: [...during((t) => t % 2 === 0, within), ...during((t) => t % 2 === 1, jump(context, mixture))],
    method:
      `The target has ${modes > 1 ? `${modes} modes` : shapes}, so auto takes turns between ` +
      `${gradients ? "Hamiltonian" : "random-walk"} moves within each and jumps from one to another.`,
  };
}

const SCREEN = { subchain: 6, correction: "offset-and-spread", widen: 1 } as const;

const filterParams = (dim: number) => defaultsOf(filter.params, { dim, offers: [] });

export const auto = defineSampler({
  id: "auto",
  name: "Automatic",
  family: "No tuning",
  formula: String.raw`\pi(x)\,P(x \to y) = \pi(y)\,P(y \to x)`,
  about:
    "Chooses moves that suit the target and tunes them: Hamiltonian ones where there is a gradient, jumps where there are several modes, and otherwise the side move, a screened one or a filter.",
  references: [REFERENCES.chen2025, REFERENCES.hoffman2021, REFERENCES.pompe2020],
  params: {},
  traits(_, dim, offers) {
    if (offers.includes("dynamics")) return filter.traits(filterParams(dim), dim, offers);
    if (!offers.includes("gradient"))
      return offers.includes("coarse-levels") ? screening(differenceMove(dim)) : differenceMove(dim);
    return extend(differenceMove(dim, "gradient"), {
      guarantees: { affineInvariant: false },
      requirements: { minWalkers: 4, recommendedWalkers: 4 },
      schedule: { longMoves: true },
    });
  },
  build(_, context) {
    const { target, shape, dim } = context;
    const { dynamics, mixture, hierarchy } = target.structure;
    if (dynamics)
      return {
        ...filter.build(filterParams(dim), context),
        method: "The state moves in time, so auto runs the guided, tempered particle filter.",
      };
    if (mixture) return amongModes(context, mixture);
    const hops = dim <= MAX_HOPPING_DIM ? " Every tenth move is a hop by the difference of two walkers." : "";
    if (shape.gradients)
      return {
        passes: withHops(context, hamiltonian(context)),
        method: `The target has a gradient, so auto runs Hamiltonian moves, whose shape and length are learnt in warm-up.${hops}`,
      };
    const moves = (own: SamplerContext) => withHops(own, gradientFree(own));
    if (hierarchy)
      return {
        ...delayed(context, hierarchy.coarse.slice(0, 1), SCREEN, moves),
        method:
          "The target has a coarse model and no gradient, so auto makes side moves on that model, and tests their result on the fine one.",
      };
    return {
      passes: moves(context),
      method: `The target has no gradient, so auto runs the side move.${hops}`,
    };
  },
});
