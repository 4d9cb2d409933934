import { cumsum } from "d3-array";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { table } from "../../kernel/index.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { MAX_DIM, priorOf, type Prior } from "../../targets/target.ts";
import { runningMoments } from "../adapt/running-moments.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { extend, independentChains } from "../core/traits.ts";
import { rotationFromSine } from "./flow.ts";
import { BETA, BETA_TUNING, pcn, rotating } from "./pcn.ts";

/** Plain pCN's transient ends at the first of these shares of warm-up, and plain pCN at the second. */
const PRE_RUN = { settled: 0.25, over: 0.4 };
const MIN_RATIO = 1e-8;

/** Finds J, the fewest leading modes that hold more than `share` of the prior's variance. */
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
  traits: () => extend(independentChains("gaussian-prior"), { requirements: { recommendedWarmup: 1000 } }),

  build({ beta, share, modes }, context) {
    const { dim, shape, target } = context;
    const prior = priorOf(target);
    const leading = new Set(prior.order.slice(0, Math.min(modes, modesHolding(prior, share))));
    const [settled, over] = [PRE_RUN.settled, PRE_RUN.over].map((part) => Math.floor(part * shape.warmup));
    if (leading.size === 0 || over <= settled + 1) return pcn.build({ beta }, context);

    const adapted = table(tabulate(dim, (i) => Number(leading.has(i))));
    const moments = runningMoments(context);
    // A pre-run that hardly moved would freeze the sampler, so its step is tuned even where β is given.
    const first = stepSize(context, "auto", { ...BETA_TUNING, to: over });
    const size = stepSize(context, beta, { ...BETA_TUNING, from: over });
    const move = rotating(context, ({ walker: { ensemble }, pass }) => {
      const early = pass.warm().and(pass.iteration[0].lt(over));
      const step = early.select(first.of(ensemble), size.of(ensemble));
      const sines = moments
        .of(ensemble)
        .variance.map((variance, i) =>
          early.or(adapted.at(i).eq(0)).select(1, variance.add(MIN_RATIO).min(1)).sqrt().mul(step),
        )
        .stored();
      return (i) => rotationFromSine(sines.at(i));
    });
    return { passes: [...move, ...first.passes, ...size.passes, moments.over(settled, shape.warmup)] };
  },
});
