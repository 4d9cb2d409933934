import { defaultsOf, param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { local, real, variable, when } from "../../kernel/index.ts";
import { defineSampler, type SamplerEntry } from "../core/sampler.ts";
import { differenceMove, extend } from "../core/traits.ts";
import { de, deProposal } from "./de.ts";
import { proposing, type Proposal } from "./proposal.ts";
import { side, sideProposal } from "./side.ts";
import { snooker, snookerProposal } from "./snooker.ts";
import { stretch, stretchProposal } from "./stretch.ts";
import { walkProposal, walkStep } from "./walk.ts";

const usual = (entry: SamplerEntry, name: string, dim: number) =>
  Number(defaultsOf(entry.params, { dim, offers: [] })[name]);

/** Each move has its default settings. */
const MOVES = {
  stretch: (dim) => stretchProposal(usual(stretch, "a", dim)),
  side: (dim) => sideProposal(() => usual(side, "sigma", dim)),
  walk: (dim) => walkProposal(3, () => walkStep(dim)),
  de: (dim) => deProposal(usual(de, "gamma", dim)),
  hop: () => deProposal(1),
  snooker: (dim) => snookerProposal(usual(snooker, "gamma", dim)),
} satisfies Record<string, (dim: number) => Proposal>;

const weight = (label: string, initial = 0) =>
  param.real(label, { min: 0, max: 100, default: initial, log: true });

export const moves = defineSampler({
  id: "moves",
  name: "Mixture of moves",
  family: "Ensemble moves",
  formula: String.raw`P = \textstyle\sum_m w_m P_m \big/ \sum_m w_m`,
  about:
    "Each walker draws one of the ensemble moves by weight, every time. A hop is differential evolution with γ = 1, which jumps between modes.",
  references: [REFERENCES.foremanMackey2013, REFERENCES.terBraak2008],
  params: {
    stretch: weight("Stretch"),
    side: weight("Side"),
    walk: weight("Walk"),
    de: weight("Differential evolution", 7),
    hop: weight("Hop", 1),
    snooker: weight("Snooker", 2),
  },
  validate: (weights) =>
    Object.values(weights).every((w) => w === 0)
      ? "every weight is zero. Give at least one move a weight."
      : undefined,
  traits: (weights, dim) =>
    extend(differenceMove(dim), {
      guarantees: { affineInvariant: weights.snooker === 0 },
      requirements: { minWalkers: Math.max(6, dim + 3) },
    }),

  build: (weights, context) => ({
    passes: proposing(context, (args) => {
      const to = local(context.dim);
      const logCorrection = variable(real(0));
      const used = (Object.keys(MOVES) as (keyof typeof MOVES)[]).filter((name) => weights[name] > 0);
      const choose = ([name, ...rest]: typeof used, ticket: number) => {
        const take = () => {
          const jump = MOVES[name](context.dim)({ ...args, random: args.random.within() });
          to.assign(jump.to);
          logCorrection.set(real(jump.logCorrection ?? 0));
        };
        if (rest.length === 0) take();
        else when(drawn.lt(ticket + weights[name]), take, () => choose(rest, ticket + weights[name]));
      };
      const drawn = args.random.uniform().mul(used.reduce((total, name) => total + weights[name], 0));
      choose(used, 0);
      return { to, logCorrection: logCorrection.get() };
    }),
  }),
});
