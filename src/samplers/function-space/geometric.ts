/** The Langevin and Hamiltonian samplers of Beskos et al. (2017), each with no metric, a whole one, or a split one. */
import { param, type Step } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import type { Random, Real } from "../../kernel/index.ts";
import { LARGEST_FACTORED_DIM } from "../ensemble-root.ts";
import { independently } from "../metropolis.ts";
import type { Population } from "../population.ts";
import { defineSampler, independentChains, type Pass, type Traits } from "../sampler.ts";
import { stepSize, testOf, type Tuning } from "../step-size.ts";
import { flow, turnByHalfTangent, type Path } from "./flow.ts";
import { gaussNewton } from "./gauss-newton.ts";

/** For this share of warm-up, a move that gains this much log density is always taken. */
const [CLIMB, GAIN] = [0.3, 10];

interface Scheme {
  step: Step;
  tuning: Omit<Tuning, "acceptance">;
  /** How many modes the metric covers. */
  block: number;
  adjusted?: boolean;
  path(step: Real, random: Random): Path;
}

function geometric(population: Population, { step, tuning, block, adjusted = true, path }: Scheme): Pass[] {
  const size = stepSize(population, step, { ...tuning, acceptance: adjusted ? 0.65 : 0.97 });
  const metric = block > 0 ? gaussNewton(population, block) : undefined;
  const move = independently(population, {
    test: testOf(adjusted, size),
    propose(context) {
      const { walker, candidate, random, pass } = context;
      const geometry = metric?.at(context);
      const correction = flow(population, context, { ...path(size.of(walker.ensemble), random), geometry });
      // Far from the mass, the way back from a good step is so unlikely that the test would refuse it.
      const climbing = pass.warm().and(pass.iteration[0].lt(Math.floor(CLIMB * population.shape.warmup)));
      return climbing
        .and(candidate.logDensity.gt(walker.logDensity.add(GAIN)))
        .select(correction.max(0), correction);
    },
  });
  return [...(metric ? [metric.refresh] : []), ...move, ...size.passes];
}

/** At h = 4 the rotation is a quarter turn, and the proposal is Newton's. */
export const langevin = (population: Population, step: Step, block: number, adjusted = true) =>
  geometric(population, {
    step,
    block,
    adjusted,
    tuning: { initial: block > 0 ? 0.25 : 0.05, largest: 4 },
    path(h) {
      const [kick, turn] = [h.sqrt(), turnByHalfTangent(h.sqrt().mul(0.5))];
      return { kick, turnOf: () => turn };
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
  population: Population,
  { step, leapfrog, kick }: { step: Step; leapfrog: number; kick: string },
  block: number,
) =>
  geometric(population, {
    step,
    block,
    tuning: { initial: 0.2, largest: 1 },
    path(epsilon, random) {
      const half = epsilon.mul(0.5);
      const tangent = half.sin().div(half.cos());
      const turn = turnByHalfTangent(tangent);
      return {
        kick: kick === "equal" ? epsilon : tangent.mul(2),
        turnOf: () => turn,
        steps: random.index(leapfrog).add(1),
      };
    },
  });

const BLOCK = param.integer("Modes in the metric D₀", {
  min: 1,
  max: LARGEST_FACTORED_DIM,
  default: 25,
  log: true,
});
const SHARED = { family: "Function space" as const, references: [REFERENCES.beskos2017] };
const plain = () => independentChains("gradient", "gaussian-prior");
const split = () => independentChains("gradient", "gaussian-prior", "gauss-newton");
export const wholeMetric = (): Traits => ({ ...split(), mostDim: LARGEST_FACTORED_DIM });

export const infMala = defineSampler({
  ...SHARED,
  id: "inf-mala",
  name: "∞-MALA",
  formula: String.raw`z' = \rho z + \sqrt{1 - \rho^2}\,\big(\xi - \tfrac{\sqrt h}2 \nabla\Phi\big)`,
  about: "pCN with a push down the slope of the misfit Φ. The best-known direction still sets its step.",
  params: LANGEVIN,
  traits: plain,
  build: ({ step }, population) => langevin(population, step, 0),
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
  build: (params, population) => hamiltonian(population, params, 0),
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
  build: ({ step }, population) => langevin(population, step, Infinity),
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
  build: (params, population) => hamiltonian(population, params, Infinity),
});

export const splitInfMmala = defineSampler({
  ...SHARED,
  id: "split-inf-mmala",
  name: "Split ∞-mMALA",
  formula: String.raw`P = I + J_S^\top J_S \text{ on the } D_0 \text{ broadest modes}`,
  about: "The data inform only the broad modes, so only those need a metric. The others take ∞-MALA's step.",
  params: { ...LANGEVIN, block: BLOCK },
  traits: split,
  build: ({ step, block }, population) => langevin(population, step, block),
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
  build: (params, population) => hamiltonian(population, params, params.block),
});
