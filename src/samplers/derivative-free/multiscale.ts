import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { local, loop, real, variable, type Int, type Real } from "../../kernel/index.ts";
import { dense, identity } from "../hamiltonian/leapfrog.ts";
import { DIVERGENCE, independently, type MoveArguments } from "../core/metropolis.ts";
import { refreshment } from "../hamiltonian/refreshment.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME } from "../core/status.ts";
import { extend, independentChains } from "../core/traits.ts";
import { kalmanTraits } from "./gf-aldi.ts";
import { pipeline } from "./pipeline.ts";

/** This is the share by which a tuned step may inflate variances. */
const BIAS = 0.04;
const TOO_BENT = 3;
/** Below this, float32 leaves a difference quotient more than 0.2% wrong. */
const MIN_FLOAT32_SIGMA = 1e-3;

/** Gives direction j of a walker's explorers. Where δ > 0 each is a slow process, and otherwise it is drawn afresh. */
function directions(context: SamplerContext, count: number, delta: number) {
  const { dim, shape } = context;
  const kept = context.buffers.state.records(delta > 0 ? shape.ensembles * shape.walkers * count : 0, {
    xi: dim,
  });
  return ({ walker, random, pass }: MoveArguments, j: Int, h: Real) => {
    const fresh = random.at(j).normals(dim);
    if (delta === 0) return fresh;
    const first = pass.iteration[0].eq(0).and(pass.iteration[1].eq(0));
    const { keep, noise } = refreshment(first.select(100, h.div(delta ** 2).min(100)));
    const { xi } = kept(walker.row.mul(count).add(j));
    xi.assign(xi.scale(keep).add(fresh.scale(noise)));
    return xi;
  };
}

export const multiscale = defineSampler({
  id: "multiscale",
  name: "Multiscale dynamics",
  family: "Derivative-free",
  formula: String.raw`\theta' = \theta - \tfrac\Delta J \textstyle\sum_j c_j u_j + \nu\sqrt{\tfrac{2\Delta}J} \sum_j z_j u_j`,
  about:
    "A few explorers feel out the slope c along random directions u, and the chain takes a Langevin step within their span. It is biased, but unlike gfALDI it comes right as Δ and σ shrink. With the goal map it has no noise, and climbs to the mode.",
  references: [REFERENCES.pavliotis2022],
  params: {
    goal: param.choice("Goal", ["sample", "map"]),
    step: param.step("Step Δ", 10),
    explorers: param.integer("Explorers J", { min: 1, max: 256, default: 8, log: true }),
    sigma: param.real("Their distance σ", { min: 1e-9, max: 10, default: 0.01, log: true }),
    delta: param.real("Their memory δ", { min: 0, max: 10, default: 0, log: true }),
    noise: param.choice("Noise", ["explorers", "additive"]),
    slope: param.choice("Slope from", ["forward-map", "density"], ({ offers }) =>
      offers.includes("forward-map") ? "forward-map" : "density",
    ),
    precondition: param.choice("Precondition by", ["none", "gf-aldi"]),
  },
  validate: ({ slope, noise, step }) =>
    noise === "additive" && slope === "density" && step === "auto"
      ? "with additive noise and slopes from the density, the step cannot be tuned. Give one."
      : undefined,
  traits: ({ slope, precondition, sigma }, dim) =>
    extend(
      precondition === "gf-aldi"
        ? kalmanTraits(dim)
        : slope === "density"
          ? independentChains()
          : independentChains("forward-map"),
      {
        guarantees: { exact: false, affineInvariant: false },
        requirements: {
          float64: sigma < MIN_FLOAT32_SIGMA ? `σ below ${MIN_FLOAT32_SIGMA} needs float64` : undefined,
        },
      },
    ),

  build({ goal, step, explorers, sigma, delta, noise, slope, precondition }, context) {
    const { dim } = context;
    const fitted = precondition === "gf-aldi" ? pipeline(context) : undefined;
    // This is the best step for descent on a round Gaussian. Sampling with a step Δ inflates its variance by Δ over
    // twice this.
    const ideal = 1 / (1 + (dim + 1) / explorers);
    const usual = goal === "map" ? ideal : 2 * BIAS * ideal;
    const size = stepSize(context, step, {
      initial: usual,
      largest: fitted && usual,
      acceptance: goal === "map" ? 0.9 : Math.exp(-2 * BIAS),
      from: fitted?.handover,
    });
    const direction = directions(context, explorers, delta);

    const move = independently(context, {
      test: "never",
      propose(args) {
        const { walker, candidate, random } = args;
        const h = size.of(walker.ensemble);
        const s = fitted ? dense(fitted.fit(walker.ensemble).factor) : identity(dim);
        const spread = h.mul(goal === "map" ? 0 : 2).sqrt();
        const jump = local(dim);
        const foreseen = variable(real(0));
        jump.fill(0);
        loop(explorers, (j) => {
          const u = s.times(direction(args, j, h)).stored();
          candidate.startAt(walker);
          candidate.moveTo(walker.x.add(u.scale(sigma)));
          const rise =
            slope === "density"
              ? walker.logDensity.sub(candidate.logDensity)
              : candidate.residuals.sub(walker.residuals).dot(walker.residuals);
          const c = rise.div(sigma);
          const kick =
            noise === "explorers" ? random.at(j).normal().mul(spread).div(Math.sqrt(explorers)) : real(0);
          const amount = kick.sub(c.mul(h).div(explorers));
          jump.accumulate(u.scale(amount));
          foreseen.update((total) => total.sub(c.mul(amount)));
        });
        if (noise === "additive") jump.accumulate(s.times(random.normals(dim)).scale(spread));
        candidate.startAt(walker);
        candidate.moveTo(walker.x.add(jump));

        // Tuning wants descent for a mode, and for sampling a step over which the slope stays true.
        const gain = candidate.logDensity.sub(walker.logDensity);
        const bend = context.shape.residuals
          ? candidate.residuals.sub(walker.residuals).squaredNorm().mul(0.5)
          : gain.sub(foreseen.get()).abs();
        const logScore = goal === "map" ? gain.lt(0).select(-DIVERGENCE, 0) : bend.div(fitted ? -dim : -1);
        args.score(logScore);
        // While the step is being tuned, one that is far too long is not taken.
        if (size.tuned)
          candidate.require(args.pass.warm().and(logScore.lt(-TOO_BENT)).not(), OUTCOME.rejected);
        return 0;
      },
    });
    const passes = [...move, ...size.passes];
    return { passes: fitted?.followedBy(passes) ?? passes };
  },
});
