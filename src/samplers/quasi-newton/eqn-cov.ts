import { REFERENCES } from "../../entries/references.ts";
import { ensembleRoot } from "../ensemble-root.ts";
import { dense } from "../hamiltonian/leapfrog.ts";
import { OUTCOME } from "../population.ts";
import { defineSampler } from "../sampler.ts";
import { DYNAMICS, GROUPS, explicit, quasiNewton, underdamped } from "./underdamped.ts";

export const eqnCov = defineSampler({
  id: "eqn-cov",
  name: "EQN, covariance",
  family: "Ensemble quasi-Newton",
  formula: String.raw`\dot q = B p,\quad BB^\top = \operatorname{Cov}(q_k)`,
  about: "Langevin dynamics in the coordinates that make the walkers of the other groups a round cloud.",
  references: [REFERENCES.matthews2018],
  params: { ...DYNAMICS, groups: GROUPS },
  traits: (params, dim) => ({ ...quasiNewton(params, dim + 1, 2 * dim + 8), affineInvariant: true }),

  build(params, population) {
    const root = ensembleRoot(population);
    return underdamped(population, params, {
      size: root.columns,
      speed: 1,
      prepare: root.prepare,
      flow({ walker: { ensemble }, candidate }) {
        candidate.require(root.sound(ensemble), OUTCOME.collapsed);
        return explicit(dense(root.of(ensemble)));
      },
    });
  },
});
