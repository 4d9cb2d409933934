import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { independentChains } from "../core/traits.ts";

export const randomWalk = defineSampler({
  id: "random-walk",
  name: "Random-walk Metropolis",
  family: "Independent chains",
  formula: String.raw`y = x + h\,\xi,\quad \xi \sim \mathcal N(0, I)`,
  about: "The original: a blind step of the same size in every direction.",
  references: [REFERENCES.metropolis1953],
  params: { step: param.step("Step h", 1e6) },
  traits: () => independentChains(),

  build({ step }, context) {
    const { dim } = context;
    // The best acceptance rate falls from 0.44 in one dimension to 0.234 in many.
    const h = stepSize(context, step, { initial: 2.38 / Math.sqrt(dim), acceptance: 0.234 + 0.206 / dim });
    const move = independently(context, {
      propose({ walker, candidate, random }) {
        candidate.moveTo(walker.x.add(random.normals(dim).scale(h.of(walker.ensemble))));
        return 0;
      },
    });
    return { passes: [...move, ...h.passes] };
  },
});
