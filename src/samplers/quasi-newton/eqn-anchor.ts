import { REFERENCES } from "../../entries/references.ts";
import type { Vector } from "../../kernel/index.ts";
import { blended } from "../hamiltonian/leapfrog.ts";
import { defineSampler } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import { drawIndex } from "../../kernel/lib/categorical.ts";
import { LOCAL_PARAMS, localTraits, neighbourhood, validateLocal, weightedRoot } from "./neighbours.ts";
import { explicit, underdamped } from "./underdamped.ts";

export const eqnAnchor = defineSampler({
  id: "eqn-anchor",
  name: "EQN, anchored",
  family: "Ensemble quasi-Newton",
  formula: String.raw`BB^\top = I + \mu\, C(q_j),\quad j \sim \omega(q)`,
  about:
    "Borrow the local covariance at a nearby walker, and hold it for the whole path. The chance of picking that walker again enters the test. This explicit form is not in the paper.",
  references: [REFERENCES.matthews2018],
  params: LOCAL_PARAMS,
  traits: localTraits,
  validate: validateLocal,

  build(params, context) {
    const { dynamics, of, roots } = neighbourhood(context, params);
    return {
      passes: underdamped(context, params, {
        ...dynamics,
        flow({ walker, candidate, random, pass }) {
          const neighbours = of(walker.ensemble);
          candidate.require(neighbours.sound, OUTCOME.collapsed);
          const here = roots();
          const anchored = roots();
          const u = neighbours.featuresOf(walker.x);
          const normaliser = neighbours.weigh(u, here);
          const j = drawIndex(here.times(here), random.uniform());
          walker.trace("partner", context.kernels.resting(walker.ensemble, pass).at(j).x);
          neighbours.weigh(neighbours.features.row(j), anchored);
          const b = blended(context.dim, weightedRoot(neighbours.points, anchored), params.mu);

          // Without the test, log ω_j must act as a force instead, or the bias would not shrink with the step.
          const withAnchor = (gradient: Vector) => {
            neighbours.weigh(neighbours.featuresOf(candidate.x), here);
            const force = neighbours.pullBack(neighbours.features.row(j).sub(neighbours.centre(here)));
            return b.transposeTimes(gradient.add(force).stored());
          };
          return {
            ...explicit(params.test === "none" ? { ...b, transposeTimes: withAnchor } : b),
            correction() {
              const end = neighbours.featuresOf(candidate.x);
              const atStart = neighbours.logWeight(j, u).sub(normaliser);
              return neighbours.logWeight(j, end).sub(neighbours.weigh(end, here)).sub(atStart);
            },
          };
        },
      }),
    };
  },
});
