import { REFERENCES } from "../../entries/references.ts";
import { ensembleRoot } from "../adapt/ensemble-root.ts";
import { blended, dense } from "../hamiltonian/leapfrog.ts";
import { defineSampler } from "../core/sampler.ts";
import { BLEND, DYNAMICS, GROUPS, explicit, quasiNewton, underdamped } from "./underdamped.ts";

export const eqnBlend = defineSampler({
  id: "eqn-blend",
  name: "EQN, blended",
  family: "Ensemble quasi-Newton",
  formula: String.raw`\dot q = B p,\quad BB^\top = I + \mu \operatorname{Cov}(q_k)`,
  about:
    "The identity keeps every direction open, so a few walkers can precondition thousands of dimensions. The price is affine invariance.",
  references: [REFERENCES.matthews2018],
  params: { ...DYNAMICS, mu: BLEND, groups: GROUPS },
  traits: (params) => quasiNewton(params, 2, 12),

  build(params, context) {
    const root = ensembleRoot(context);
    return {
      passes: underdamped(context, params, {
        size: context.dim + root.columns,
        speed: Math.sqrt(1 + params.mu),
        prepare: root.prepare,
        flow: ({ walker }) => explicit(blended(context.dim, dense(root.of(walker.ensemble)), params.mu)),
      }),
    };
  },
});
