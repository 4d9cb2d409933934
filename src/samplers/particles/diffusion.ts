/** Proposals y ~ N(x + h·drift, c·h·A), with A = γI + (1 − γ)C, under every acceptance scheme. */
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
} from "../../kernel/linalg.ts";
import type { Fields } from "../../kernel/records.ts";
import { LARGEST_FACTORED_DIM, MOST_PARTNERS } from "../ensemble-root.ts";
import { inTurn } from "../metropolis.ts";
import type { Population } from "../population.ts";
import type { Pass, Traits } from "../sampler.ts";
import { rowsOf, type Crowd, type Point } from "../site.ts";
import { stepSize, testOf, type StepSize } from "../step-size.ts";
import { inBlocks, type Interaction } from "./blocks.ts";

/** The mean and the Cholesky factor of A, and whatever else a drift needs. */
export type Digest = Fields<"mean" | "factor" | "extra">;

export interface Diffusion {
  /** c. */
  variance: number;
  extraLength?: number;
  digest(crowd: Crowd, into: Digest): Bool;
  /** `size` is that of the ensemble if the digest includes the point, and otherwise infinite. */
  drift(digest: Digest, point: Point, size: number): Vector;
}

/** Given `into.mean`, factors A. */
export function factorInflated(
  crowd: Crowd,
  into: Digest,
  gamma: number,
  rootWeight: (k: Int) => RealLike,
): Bool {
  const dim = into.mean.length;
  const centred = deviations(rowsOf(crowd, "x", dim), into.mean, (k) =>
    real(rootWeight(k)).mul(Math.sqrt(1 - gamma)),
  );
  return factorGram(gamma > 0 ? centred.above(scaledIdentity(dim, Math.sqrt(gamma))) : centred, into.factor);
}

/** With equal weights. */
export function meanAndFactor(crowd: Crowd, into: Digest, gamma: number): Bool {
  meanOf(rowsOf(crowd, "x", into.mean.length), into.mean);
  return factorInflated(crowd, into, gamma, () => crowd.size ** -0.5);
}

/** The term by which ALDI corrects for the moving particle's share in C. */
export const repulsion = ({ mean }: Digest, { x }: Point, size: number, gamma = 0) =>
  x.sub(mean).scale(((1 - gamma) * (x.length + 1)) / size);

function gaussianProposal({ dim }: Population, diffusion: Diffusion, size: number) {
  const factorOf = (digest: Digest) => matrix(digest.factor, dim);
  return {
    lengths: { mean: dim, factor: dim * dim, extra: diffusion.extraLength ?? 0 },
    jump(digest: Digest, point: Point, noise: Vector, h: Real): Vector {
      const spread = h.mul(diffusion.variance).sqrt();
      return diffusion.drift(digest, point, size).scale(h).add(factorOf(digest).times(noise).scale(spread));
    },
    /** Less the determinant's term. */
    exponent(digest: Digest, from: Point, to: Point, h: Real): Real {
      const surprise = to.x.sub(from.x).sub(diffusion.drift(digest, from, size).scale(h));
      return solveLower(factorOf(digest), surprise)
        .squaredNorm()
        .div(h.mul(-2 * diffusion.variance));
    },
  };
}

export function interactionOf(population: Population, diffusion: Diffusion): Interaction<keyof Digest> {
  const { lengths, jump, exponent } = gaussianProposal(population, diffusion, population.shape.walkers);
  return {
    lengths,
    digest: diffusion.digest,
    jump: (digest, walker, noise, h) => jump(digest, walker, noise(walker.index), h),
    logDensities(digest, from, to, h) {
      const logVolume = logDeterminant(matrix(digest.factor, population.dim));
      return vector(from.size, (k) => exponent(digest, from.at(k), to.at(k), h).sub(logVolume));
    },
  };
}

/** Every statistic comes from the other half, so each particle makes an ordinary Metropolis–Hastings step. */
function split(population: Population, diffusion: Diffusion, step: StepSize): Pass[] {
  const { lengths, jump, exponent } = gaussianProposal(population, diffusion, Infinity);
  const digests = population.work.records(population.shape.ensembles, { ...lengths, collapsed: 1 });
  return inTurn(population, {
    prepare: population.perEnsemble("digest", (ensemble, pass) => {
      const own = digests(ensemble);
      own.collapsed.set(
        0,
        diffusion.digest(population.resting(ensemble, pass).part(MOST_PARTNERS), own).select(0, 1),
      );
    }),
    propose({ walker, candidate, random }) {
      const [own, h, noise] = [
        digests(walker.ensemble),
        step.of(walker.ensemble),
        random.normals(population.dim),
      ];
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
const TELLING_INFLATION = 1e-3;

export function particleTraits(
  { accept, gamma, blocks }: ParticleParams,
  dim: number,
  ...needs: Feature[]
): Traits {
  const inflated = gamma >= TELLING_INFLATION;
  const spanning = inflated ? 2 : dim + 2;
  const own = {
    split: { groups: 2, leastWalkers: inflated ? 4 : 2 * dim + 2, ampleWalkers: 4 * dim + 12 },
    ew: { groups: 1, joint: true },
    bw: { groups: blocks, joint: true, leastWalkers: blocks * Math.ceil(spanning / blocks) },
    // Both factor a covariance for every particle.
    pw: { groups: Infinity, enoughWalkers: 16, mostWalkers: 512 },
    sim: { groups: 1, enoughWalkers: 16, mostWalkers: 512 },
    none: { groups: 1 },
  }[accept];
  return {
    needs,
    exact: accept !== "sim" && accept !== "none",
    affineInvariant: gamma === 0,
    interacting: true,
    leastWalkers: spanning,
    ampleWalkers: 2 * dim + 8,
    mostDim: LARGEST_FACTORED_DIM,
    ...(accept !== "split" && { enoughWalkers: 64, mostWalkers: 4096 }),
    ...own,
  };
}

/** Unadjusted, it takes the step at which `ew` would accept half, as the paper does. */
export function particles(
  population: Population,
  { accept, step }: ParticleParams,
  diffusion: Diffusion,
): Pass[] {
  const { dim, shape } = population;
  const block = accept === "split" || accept === "sim" ? 1 : shape.walkers / shape.groups;
  const size = stepSize(population, step, {
    initial: 0.5 * (block * dim) ** (-1 / 3),
    acceptance: 0.5,
    largest: 1,
  });
  const move =
    accept === "split"
      ? split(population, diffusion, size)
      : inBlocks(population, interactionOf(population, diffusion), {
          block,
          test: testOf(accept !== "none", size),
          step: (_, ensemble) => size.of(ensemble),
        });
  return [...move, ...size.passes];
}
