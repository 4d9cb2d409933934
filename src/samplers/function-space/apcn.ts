import { cumsum } from "d3-array";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { MAX_DIM, priorOf, type Prior } from "../../targets/target.ts";
import { runningMoments } from "../running-moments.ts";
import { defineSampler, independentChains } from "../sampler.ts";
import { stepSize } from "../step-size.ts";
import { turnBySine } from "./flow.ts";
import { BETA, BETA_TUNING, pcn, turning } from "./pcn.ts";

/** Shares of warm-up: plain pCN's transient ends at the first, and plain pCN at the second. */
const PRE_RUN = { settled: 0.25, over: 0.4 };
const LEAST_RATIO = 1e-8;

/** J: the fewest leading modes that hold more than `share` of the prior's variance. */
export function modesHolding(
  { variances, order }: Pick<Prior, "variances" | "order">,
  share: number,
): number {
  const held = cumsum(order, (i) => variances[i]);
  return held.findIndex((sum) => sum > share * held.at(-1)!) + 1 || order.length;
}

export const apcn = defineSampler({
  id: "apcn",
  name: "Adaptive pCN",
  family: "Function space",
  formula: String.raw`z_j' = \sqrt{1 - \beta^2 r_j}\; z_j + \beta\sqrt{r_j}\;\xi_j`,
  about:
    "Each leading mode gets a step of its own, from the ratio r of its posterior to its prior variance, which warm-up learns. It learns nothing of how the modes are correlated.",
  references: [REFERENCES.hu2017],
  params: {
    beta: BETA,
    share: param.real("Adapt the modes that hold", { min: 0, max: 1, default: 0.99 }),
    modes: param.integer("But at most J", { min: 0, max: MAX_DIM, default: ({ dim }) => dim, log: true }),
  },
  traits: () => ({ ...independentChains("gaussian-prior"), ampleWarmup: 1000 }),

  build({ beta, share, modes }, population) {
    const { dim, shape, target } = population;
    const prior = priorOf(target);
    const leading = new Set(prior.order.slice(0, Math.min(modes, modesHolding(prior, share))));
    const [settled, over] = [PRE_RUN.settled, PRE_RUN.over].map((part) => Math.floor(part * shape.warmup));
    if (leading.size === 0 || over <= settled + 1) return pcn.build({ beta }, population);

    const adapted = table(tabulate(dim, (i) => Number(leading.has(i))));
    const moments = runningMoments(population, settled, shape.warmup);
    // A pre-run that hardly moved would freeze the sampler, so its step is tuned even where β is given.
    const first = stepSize(population, "auto", { ...BETA_TUNING, to: over });
    const size = stepSize(population, beta, { ...BETA_TUNING, from: over });
    const move = turning(population, ({ walker: { ensemble }, pass }) => {
      const early = pass.warm().and(pass.iteration[0].lt(over));
      const step = early.select(first.of(ensemble), size.of(ensemble));
      const sines = moments
        .of(ensemble)
        .variance.map((variance, i) =>
          early.or(adapted.at(i).eq(0)).select(1, variance.add(LEAST_RATIO).min(1)).sqrt().mul(step),
        )
        .stored();
      return (i) => turnBySine(sines.at(i));
    });
    return [...move, ...first.passes, ...size.passes, moments.pass];
  },
});
