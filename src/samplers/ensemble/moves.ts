import { defaultsOf, param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { local, real, variable, when } from "../../kernel/index.ts";
import { defineSampler, differenceMove, type SamplerEntry } from "../sampler.ts";
import { de, deJump } from "./de.ts";
import { jumping, type Jump } from "./jump.ts";
import { side, sideJump } from "./side.ts";
import { snooker, snookerJump } from "./snooker.ts";
import { stretch, stretchJump } from "./stretch.ts";
import { walkJump, walkStep } from "./walk.ts";

const usual = (entry: SamplerEntry, name: string, dim: number) =>
  Number(defaultsOf(entry.params, { dim, offers: [] })[name]);

/** Each with its default settings. */
const MOVES = {
  stretch: (dim) => stretchJump(usual(stretch, "a", dim)),
  side: (dim) => sideJump(() => usual(side, "sigma", dim)),
  walk: (dim) => walkJump(3, () => walkStep(dim)),
  de: (dim) => deJump(usual(de, "gamma", dim)),
  hop: () => deJump(1),
  snooker: (dim) => snookerJump(usual(snooker, "gamma", dim)),
} satisfies Record<string, (dim: number) => Jump>;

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
  traits: (weights, dim) => ({
    ...differenceMove(dim),
    affineInvariant: weights.snooker === 0,
    leastWalkers: Math.max(6, dim + 3),
    conflict: Object.values(weights).every((w) => w === 0)
      ? "every weight is zero. Give at least one move a weight."
      : undefined,
  }),

  build: (weights, population) =>
    jumping(population, (context) => {
      const [to, logCorrection] = [local(population.dim), variable(real(0))];
      const used = (Object.keys(MOVES) as (keyof typeof MOVES)[]).filter((name) => weights[name] > 0);
      const choose = ([name, ...rest]: typeof used, ticket: number) => {
        const take = () => {
          const jump = MOVES[name](population.dim)({ ...context, random: context.random.within() });
          to.assign(jump.to);
          logCorrection.set(real(jump.logCorrection ?? 0));
        };
        if (rest.length === 0) take();
        else when(drawn.lt(ticket + weights[name]), take, () => choose(rest, ticket + weights[name]));
      };
      const drawn = context.random.uniform().mul(used.reduce((total, name) => total + weights[name], 0));
      choose(used, 0);
      return { to, logCorrection: logCorrection.get() };
    }),
});
