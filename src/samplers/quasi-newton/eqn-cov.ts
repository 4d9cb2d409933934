import { REFERENCES } from "../../entries/references.ts";
import { ensembleRoot } from "../adapt/ensemble-root.ts";
import { dense } from "../hamiltonian/leapfrog.ts";
import { defineSampler } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import { extend } from "../core/traits.ts";
import { DYNAMICS, explicit, GROUPS, quasiNewton, underdamped } from "./underdamped.ts";

export const eqnCov = defineSampler({
  id: "eqn-cov",
  name: "EQN, covariance",
  family: "Ensemble quasi-Newton",
  formula: String.raw`\dot q = B p,\quad BB^\top = \operatorname{Cov}(q_k)`,
  about: "Langevin dynamics in the coordinates that make the walkers of the other groups a round cloud.",
  references: [REFERENCES.matthews2018],
  params: { ...DYNAMICS, groups: GROUPS },
  traits: (params, dim) =>
    extend(quasiNewton(params, dim + 1, 2 * dim + 8), { guarantees: { affineInvariant: true } }),

  build(params, context) {
    const root = ensembleRoot(context);
    return {
      passes: underdamped(context, params, {
        size: root.columns,
        speed: 1,
        prepare: root.prepare,
        flow({ walker: { ensemble }, candidate }) {
          candidate.require(root.sound(ensemble), OUTCOME.collapsed);
          return explicit(dense(root.of(ensemble)));
        },
      }),
    };
  },
});
