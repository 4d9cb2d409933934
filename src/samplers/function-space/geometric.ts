/**
 * This module implements the Langevin and Hamiltonian samplers of Beskos et al. (2017), each with no metric, a whole
 * one, or a split one.
 */
import { param, type Step } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import type { Random, Real } from "../../kernel/index.ts";
import { MAX_FACTORED_DIM } from "../adapt/ensemble-root.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler, type Pass } from "../core/sampler.ts";
import { stepSize, testOf, type Tuning } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, independentChains, type Traits } from "../core/traits.ts";
import { flow, rotationFromHalfTangent, type Path } from "./flow.ts";
import { gaussNewton } from "./gauss-newton.ts";

/** For this share of warm-up, a move that gains this much log density is always taken. */
const ASCENT_SHARE = 0.3;
const GAIN = 10;

interface Scheme {
  step: Step;
  tuning: Omit<Tuning, "acceptance">;
  /** This says how many modes the metric covers. */
  block: number;
  adjusted?: boolean;
  path(step: Real, random: Random): Path;
}

function geometric(context: SamplerContext, { step, tuning, block, adjusted = true, path }: Scheme): Pass[] {
  const size = stepSize(context, step, { ...tuning, acceptance: adjusted ? 0.65 : 0.97 });
  const metric = block > 0 ? gaussNewton(context, block) : undefined;
  const move = independently(context, {
    test: testOf(adjusted, size),
    propose(args) {
      const { walker, candidate, random, pass } = args;
      const geometry = metric?.at(args);
      const correction = flow(context, args, { ...path(size.of(walker.ensemble), random), geometry });
      // Far from the mass, the way back from a good step is so unlikely that the test would refuse it.
      const ascending = pass
        .warm()
        .and(pass.iteration[0].lt(Math.floor(ASCENT_SHARE * context.shape.warmup)));
      return ascending
        .and(candidate.logDensity.gt(walker.logDensity.add(GAIN)))
        .select(correction.max(0), correction);
    },
  });
  return [...(metric ? [metric.refresh] : []), ...move, ...size.passes];
}

/** At h = 4 the rotation is a quarter turn, and the proposal is Newton's. */
export const langevin = (context: SamplerContext, step: Step, block: number, adjusted = true) =>
  geometric(context, {
    step,
    block,
    adjusted,
    tuning: { initial: block > 0 ? 0.25 : 0.05, largest: 4 },
    path(h) {
      const kick = h.sqrt();
      const turn = rotationFromHalfTangent(h.sqrt().mul(0.5));
      return { kick, rotationOf: () => turn };
    },
  });

const LANGEVIN = { step: param.step("Step h", 4) };
const HAMILTONIAN = {
  step: param.step("Step ε", 2),
  leapfrog: param.integer("Most steps I", { min: 1, max: 100, default: 4, log: true }),
  kick: param.choice("Kick ε₁", ["equal", "matched"]),
};

/** A `matched` kick, 2 tan(ε/2), is exact on a Gaussian. */
const hamiltonian = (
  context: SamplerContext,
  { step, leapfrog, kick }: { step: Step; leapfrog: number; kick: string },
  block: number,
) =>
  geometric(context, {
    step,
    block,
    tuning: { initial: 0.2, largest: 1 },
    path(epsilon, random) {
      const half = epsilon.mul(0.5);
      const tangent = half.sin().div(half.cos());
      const turn = rotationFromHalfTangent(tangent);
      return {
        kick: kick === "equal" ? epsilon : tangent.mul(2),
        rotationOf: () => turn,
        steps: random.index(leapfrog).add(1),
      };
    },
  });

const BLOCK = param.integer("Modes in the metric D₀", {
  min: 1,
  max: MAX_FACTORED_DIM,
  default: 25,
  log: true,
});
const SHARED = { family: "Function space" as const, references: [REFERENCES.beskos2017] };
const plain = () => independentChains("gradient", "gaussian-prior");
const split = () => independentChains("gradient", "gaussian-prior", "gauss-newton");
export const wholeMetric = (): Traits => extend(split(), { requirements: { maxDim: MAX_FACTORED_DIM } });

export const infMala = defineSampler({
  ...SHARED,
  id: "inf-mala",
  name: "∞-MALA",
  formula: String.raw`z' = \rho z + \sqrt{1 - \rho^2}\,\big(\xi - \tfrac{\sqrt h}2 \nabla\Phi\big)`,
  about: "pCN with a push down the slope of the misfit Φ. The best-known direction still sets its step.",
  params: LANGEVIN,
  traits: plain,
  build: ({ step }, context) => ({ passes: langevin(context, step, 0) }),
});

export const infHmc = defineSampler({
  ...SHARED,
  id: "inf-hmc",
  name: "∞-HMC",
  formula: String.raw`\dot z = v,\quad \dot v = -z - \nabla\Phi`,
  about:
    "HMC whose steps follow the prior exactly, so that adding modes costs no acceptance. The number of steps is drawn afresh for each move.",
  params: HAMILTONIAN,
  traits: plain,
  build: (params, context) => ({ passes: hamiltonian(context, params, 0) }),
});

export const infMmala = defineSampler({
  ...SHARED,
  id: "inf-mmala",
  name: "∞-mMALA",
  formula: String.raw`\xi \sim \mathcal N(0, P^{-1}),\quad P = I + J^\top J`,
  about:
    "∞-MALA in the Gauss–Newton metric: short steps where the data are sharp, and long ones elsewhere. On a linear problem it accepts everything.",
  params: LANGEVIN,
  traits: wholeMetric,
  build: ({ step }, context) => ({ passes: langevin(context, step, Infinity) }),
});

export const infMhmc = defineSampler({
  ...SHARED,
  id: "inf-mhmc",
  name: "∞-mHMC",
  formula: String.raw`\dot z = v,\quad \dot v = P^{-1}\nabla\log\pi,\quad P = I + J^\top J`,
  about:
    "∞-HMC in the Gauss–Newton metric. Its flow does not keep the energy where the metric changes, so a few steps serve better than many.",
  params: HAMILTONIAN,
  traits: wholeMetric,
  build: (params, context) => ({ passes: hamiltonian(context, params, Infinity) }),
});

export const splitInfMmala = defineSampler({
  ...SHARED,
  id: "split-inf-mmala",
  name: "Split ∞-mMALA",
  formula: String.raw`P = I + J_S^\top J_S \text{ on the } D_0 \text{ broadest modes}`,
  about: "The data inform only the broad modes, so only those need a metric. The others take ∞-MALA's step.",
  params: { ...LANGEVIN, block: BLOCK },
  traits: split,
  build: ({ step, block }, context) => ({ passes: langevin(context, step, block) }),
});

export const splitInfMhmc = defineSampler({
  ...SHARED,
  id: "split-inf-mhmc",
  name: "Split ∞-mHMC",
  formula: String.raw`\dot v = P^{-1}\nabla\log\pi,\quad P = I + J_S^\top J_S`,
  about:
    "∞-mHMC with a metric on the D₀ broadest modes alone. It was the quickest method on all of the paper's problems.",
  params: { ...HAMILTONIAN, block: BLOCK },
  traits: split,
  build: (params, context) => ({ passes: hamiltonian(context, params, params.block) }),
});
