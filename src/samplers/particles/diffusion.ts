/** This module implements proposals y ~ N(x + h·drift, c·h·A), with A = γI + (1 − γ)C, under every acceptance scheme. */
import { param, type ValuesOf } from "../../entries/params.ts";
import type { Feature } from "../../entries/entry.ts";
import {
  matrix,
  real,
  variable,
  vector,
  type Bool,
  type Int,
  type Real,
  type RealLike,
  type Vector,
} from "../../kernel/index.ts";
import {
  deviations,
  factorGram,
  logDeterminant,
  meanOf,
  scaledIdentity,
  solveLower,
} from "../../kernel/lib/linalg.ts";
import type { Fields } from "../../kernel/lang/arena.ts";
import { MAX_FACTORED_DIM, MAX_PARTNERS } from "../adapt/ensemble-root.ts";
import { inTurn } from "../core/metropolis.ts";
import type { Pass } from "../core/sampler.ts";
import { rowsOf, type Point, type PointSet } from "../core/point.ts";
import { stepSize, testOf, type StepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, type TraitChanges, type Traits } from "../core/traits.ts";
import { inBlocks, type Interaction } from "./blocks.ts";

/** These are the mean and the Cholesky factor of A, and whatever else a drift needs. */
export type Statistics = Fields<"mean" | "factor" | "extra">;

export interface Diffusion {
  /** This is c. */
  variance: number;
  extraLength?: number;
  summary(points: PointSet, into: Statistics): Bool;
  /** `size` is that of the ensemble if the statistics include the point, and otherwise infinite. */
  drift(summary: Statistics, point: Point, size: number): Vector;
}

/** Given `into.mean`, factors A. */
export function factorInflated(
  points: PointSet,
  into: Statistics,
  gamma: number,
  rootWeight: (k: Int) => RealLike,
): Bool {
  const dim = into.mean.length;
  const centred = deviations(rowsOf(points, "x", dim), into.mean, (k) =>
    real(rootWeight(k)).mul(Math.sqrt(1 - gamma)),
  );
  return factorGram(gamma > 0 ? centred.above(scaledIdentity(dim, Math.sqrt(gamma))) : centred, into.factor);
}

/** The points have equal weights. */
export function meanAndFactor(points: PointSet, into: Statistics, gamma: number): Bool {
  meanOf(rowsOf(points, "x", into.mean.length), into.mean);
  return factorInflated(points, into, gamma, () => points.size ** -0.5);
}

/** Gives the term by which ALDI corrects for the moving particle's share in C. */
export const repulsion = ({ mean }: Statistics, { x }: Point, size: number, gamma = 0) =>
  x.sub(mean).scale(((1 - gamma) * (x.length + 1)) / size);

function gaussianProposal({ dim }: SamplerContext, diffusion: Diffusion, size: number) {
  const factorOf = (summary: Statistics) => matrix(summary.factor, dim);
  return {
    lengths: { mean: dim, factor: dim * dim, extra: diffusion.extraLength ?? 0 },
    jump(summary: Statistics, point: Point, noise: Vector, h: Real): Vector {
      const spread = h.mul(diffusion.variance).sqrt();
      return diffusion.drift(summary, point, size).scale(h).add(factorOf(summary).times(noise).scale(spread));
    },
    /** The determinant's term is left out. */
    exponent(summary: Statistics, from: Point, to: Point, h: Real): Real {
      const surprise = to.x.sub(from.x).sub(diffusion.drift(summary, from, size).scale(h));
      return solveLower(factorOf(summary), surprise)
        .squaredNorm()
        .div(h.mul(-2 * diffusion.variance));
    },
  };
}

export function interactionOf(context: SamplerContext, diffusion: Diffusion): Interaction<keyof Statistics> {
  const { lengths, jump, exponent } = gaussianProposal(context, diffusion, context.shape.walkers);
  return {
    lengths,
    summary: diffusion.summary,
    jump: (summary, walker, noise, h) => jump(summary, walker, noise(walker.index), h),
    logDensities(summary, from, to, h) {
      const logVolume = logDeterminant(matrix(summary.factor, context.dim));
      return vector(from.size, (k) => exponent(summary, from.at(k), to.at(k), h).sub(logVolume));
    },
  };
}

/** Every statistic comes from the other half, so each particle makes an ordinary Metropolis–Hastings step. */
function split(context: SamplerContext, diffusion: Diffusion, step: StepSize): Pass[] {
  const { lengths, jump, exponent } = gaussianProposal(context, diffusion, Infinity);
  const summaries = context.buffers.work.records(context.shape.ensembles, { ...lengths, collapsed: 1 });
  return inTurn(context, {
    prepare: context.kernels.perEnsemble("statistics", (ensemble, pass) => {
      const own = summaries(ensemble);
      own.collapsed.set(
        0,
        diffusion.summary(context.kernels.resting(ensemble, pass).part(MAX_PARTNERS), own).select(0, 1),
      );
    }),
    propose({ walker, candidate, random }) {
      const own = summaries(walker.ensemble);
      const h = step.of(walker.ensemble);
      const noise = random.normals(context.dim);
      const logCorrection = variable(real(0));
      candidate.unlessCollapsed(own.collapsed.at(0).eq(0), () => {
        candidate.moveTo(walker.x.add(jump(own, walker, noise, h)));
        logCorrection.set(exponent(own, candidate, walker, h).add(noise.squaredNorm().mul(0.5)));
      });
      return logCorrection.get();
    },
  });
}

export const particleParams = (gamma: (dim: number) => number = () => 0) => ({
  accept: param.choice("Acceptance", ["split", "ew", "bw", "pw", "sim", "none"]),
  step: param.step("Step h"),
  gamma: param.real("Inflation γ", { min: 0, max: 1, default: ({ dim }) => gamma(dim) }),
  blocks: param.integer("Blocks, for bw", { min: 1, max: 64, default: 4 }),
});

export type ParticleParams = ValuesOf<ReturnType<typeof particleParams>>;

/** Any less keeps the factor finite, but leaves particles unable to step out of the ensemble's span. */
const MIN_USEFUL_INFLATION = 1e-3;

export function particleTraits(
  { accept, gamma, blocks }: ParticleParams,
  dim: number,
  ...needs: Feature[]
): Traits {
  const inflated = gamma >= MIN_USEFUL_INFLATION;
  const spanning = inflated ? 2 : dim + 2;
  const together = { maxUsefulWalkers: 64, maxWalkers: 4096 };
  // These schemes factor a covariance for every particle.
  const oneByOne = { maxUsefulWalkers: 16, maxWalkers: 512 };
  const schemes: Record<typeof accept, TraitChanges> = {
    split: {
      requirements: { minWalkers: inflated ? 4 : 2 * dim + 2, recommendedWalkers: 4 * dim + 12 },
      schedule: { groups: 2 },
    },
    ew: { requirements: together, schedule: { joint: true } },
    bw: {
      requirements: { ...together, minWalkers: blocks * Math.ceil(spanning / blocks) },
      schedule: { groups: blocks, joint: true },
    },
    pw: { requirements: oneByOne, schedule: { groups: Infinity } },
    sim: { guarantees: { exact: false }, requirements: oneByOne },
    none: { guarantees: { exact: false }, requirements: together },
  };
  const common: Traits = {
    guarantees: { exact: true, affineInvariant: gamma === 0 },
    requirements: { needs, minWalkers: spanning, recommendedWalkers: 2 * dim + 8, maxDim: MAX_FACTORED_DIM },
    schedule: { interacting: true, groups: 1 },
  };
  return extend(common, schemes[accept]);
}

/** Unadjusted, it takes the step at which `ew` would accept half, as the paper does. */
export function particles(
  context: SamplerContext,
  { accept, step }: ParticleParams,
  diffusion: Diffusion,
): Pass[] {
  const { dim, shape } = context;
  const block = accept === "split" || accept === "sim" ? 1 : shape.walkers / shape.groups;
  const size = stepSize(context, step, {
    initial: 0.5 * (block * dim) ** (-1 / 3),
    acceptance: 0.5,
    largest: 1,
  });
  const move =
    accept === "split"
      ? split(context, diffusion, size)
      : inBlocks(context, interactionOf(context, diffusion), {
          block,
          test: testOf(accept !== "none", size),
          step: (_, ensemble) => size.of(ensemble),
        });
  return [...move, ...size.passes];
}
