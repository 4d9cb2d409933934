import type { Feature } from "../../entries/entry.ts";
import { defaultsOf, param, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import type { Level } from "../../targets/levels.ts";
import { de } from "../ensemble/de.ts";
import { side } from "../ensemble/side.ts";
import { snooker } from "../ensemble/snooker.ts";
import { stretch } from "../ensemble/stretch.ts";
import { walk } from "../ensemble/walk.ts";
import { apcn } from "../function-space/apcn.ts";
import { ensemblePcn } from "../function-space/ensemble-pcn.ts";
import { pcn } from "../function-space/pcn.ts";
import { randomWalk } from "../independent/random-walk.ts";
import { defineSampler, type Pass, type SamplerEntry, type SamplerStep } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { extend, type Traits } from "../core/traits.ts";
import { withStageCounts } from "./stage-counts.ts";
import { CORRECTIONS, fineLevel, LevelStack, narrowing } from "../wrappers/level-stack.ts";
import { screened } from "../wrappers/delayed-acceptance.ts";

export const MULTILEVEL = "Two-stage and multilevel" as const;

/** Each proposal has the parameter that is its step, and the step that it takes unless one is given. */
const PROPOSALS = {
  pcn: [pcn, "beta"],
  "random-walk": [randomWalk, "step"],
  independence: [pcn, "beta", 1],
  apcn: [apcn, "beta"],
  "ensemble-pcn": [ensemblePcn, "sigma"],
  stretch: [stretch, "a"],
  side: [side, "sigma"],
  de: [de, "gamma"],
  walk: [walk, "step"],
  snooker: [snooker, "gamma"],
} satisfies Record<string, [SamplerEntry, string, number?]>;
type Proposal = keyof typeof PROPOSALS;

const usualProposal = ({ offers }: { offers: Feature[] }) =>
  offers.includes("gaussian-prior") ? "pcn" : "random-walk";
export const WIDEN = param.real("Coarse noise, over the fine", { min: 0.1, max: 100, default: 1, log: true });
export const COARSE_DENSITY = { correction: param.choice("Correct its error by", CORRECTIONS), widen: WIDEN };

const PARAMS = {
  proposal: param.choice("Proposal", Object.keys(PROPOSALS) as Proposal[], usualProposal),
  step: param.step("Its step"),
  subchain: param.integer("Coarse moves before a test", { min: 1, max: 256, default: 1, log: true }),
  ...COARSE_DENSITY,
};
export type Staging = ValuesOf<typeof PARAMS>;

/** Gives the sampler that makes the same proposals with no screen, with the parameters that are set for it. */
export function singleStage({ proposal, step }: Pick<Staging, "proposal" | "step">) {
  const [entry, name, usual] = PROPOSALS[proposal] as [SamplerEntry, string, number?];
  const given = step === "auto" ? usual : step;
  return { entry, params: given === undefined ? {} : { [name]: given } };
}

function innerOf(values: Staging, dim: number, offers: Feature[]) {
  const { entry, params } = singleStage(values);
  return { entry, params: { ...defaultsOf(entry.params, { dim, offers }), ...params } };
}

function validate(values: Staging): string | undefined {
  const { entry, params } = singleStage(values);
  const [given] = Object.entries(params);
  const spec = given && (entry.params[given[0]] as { min: number; max: number });
  return spec && (given[1] < spec.min || given[1] > spec.max)
    ? `the step of ${values.proposal} must be from ${spec.min} to ${spec.max}, or auto.`
    : undefined;
}

/** Survivors are solved together, so there should be enough walkers to leave some. */
export const screening = (traits: Traits): Traits =>
  extend(traits, {
    requirements: {
      needs: ["coarse-levels", "forward-map", ...traits.requirements.needs],
      recommendedWalkers: Math.max(traits.requirements.recommendedWalkers ?? 0, 16),
    },
    schedule: { screens: true },
  });

/** A refusal by the screen is cheap, so the best step is bolder than usual (Sherlock et al. 2021). */
const ACCEPTANCE_SCALE = 0.4;
const SHORT_MOVES_WARMUP = 600;

export function delayed(
  context: SamplerContext,
  coarse: Level[],
  { subchain, correction, widen }: Pick<Staging, "subchain" | "correction" | "widen">,
  build: (coarse: SamplerContext) => Pass[],
): SamplerStep {
  const levelStack = new LevelStack(context, narrowing([...coarse, fineLevel(context)], widen), correction);
  return withStageCounts(
    levelStack,
    screened(levelStack, { subchain, acceptanceScale: subchain === 1 ? ACCEPTANCE_SCALE : 1 }, build),
  );
}

const staged = (
  levels: number,
): Pick<SamplerEntry<typeof PARAMS>, "family" | "params" | "traits" | "validate" | "build"> => ({
  family: MULTILEVEL,
  params: PARAMS,
  validate,
  traits(values, dim, offers) {
    const { entry, params } = innerOf(values, dim, offers);
    const inner = screening(entry.traits(params, dim, offers));
    const { recommendedWarmup = Math.ceil(SHORT_MOVES_WARMUP / values.subchain) } = inner.requirements;
    return extend(inner, { requirements: { recommendedWarmup } });
  },
  build(values, context) {
    const { entry, params } = innerOf(values, context.dim, []);
    const coarse = context.target.structure.hierarchy!.coarse.slice(0, levels);
    return delayed(context, coarse, values, (screen) => entry.build(params, screen).passes);
  },
});

export const twoStage = defineSampler({
  id: "two-stage",
  name: "Two-stage MCMC",
  formula: String.raw`\rho = \min\Big(1, \frac{\pi(y)\,\pi^*(x)}{\pi(x)\,\pi^*(y)}\Big)`,
  about:
    "A coarse model tests each proposal first, and only those that pass are solved finely. A second test undoes the first one's error, so a bad coarse model costs time but never truth.",
  references: [REFERENCES.efendiev2006, REFERENCES.christen2005, REFERENCES.cui2011],
  ...staged(1),
});

export const multiStage = defineSampler({
  id: "multi-stage",
  name: "Multi-stage MCMC",
  formula: String.raw`\rho_{l+1} = \min\Big(1, \frac{\pi_{l+1}(y)\,\pi_l(x)}{\pi_{l+1}(x)\,\pi_l(y)}\Big)`,
  about:
    "The same, through every coarse model that the target lists. The chain has one state, and moves only if all the levels agree.",
  references: [REFERENCES.efendiev2015],
  ...staged(Infinity),
});
