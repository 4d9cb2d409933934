import { defaultsOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { jumping } from "../ensemble/jump.ts";
import { sideJump } from "../ensemble/side.ts";
import { integrate } from "../hamiltonian/leapfrog.ts";
import { independently } from "../metropolis.ts";
import { delayed, screening } from "../multilevel/delayed.ts";
import type { Population } from "../population.ts";
import { defineSampler, differenceMove, type Pass } from "../sampler.ts";
import { pfGuidedTempered as filter } from "../sequential/particle-filter.ts";
import { stepSize } from "../step-size.ts";
import { learntGeometry } from "./geometry.ts";
import { withHops } from "./hop.ts";
import { pathLength } from "./path-length.ts";

function hamiltonian(population: Population): Pass[] {
  const geometry = learntGeometry(population);
  const size = stepSize(population, "auto", {
    initial: population.dim ** -0.25,
    acceptance: 0.8,
    cautious: true,
  });
  const length = pathLength(population);
  const move = independently(population, {
    integrates: true,
    propose(context) {
      const { walker, candidate, random, pass } = context;
      const b = geometry.of(walker.ensemble);
      const n = length.steps(walker.ensemble, pass, size.of(walker.ensemble));
      // An occasional short step lets a walker out of a place that is too sharp for the usual one.
      const h = size.of(walker.ensemble).mul(random.uniform().log().mul(0.2).exp().mul(1.2));
      const momentum = random.normals(b.size);
      const before = momentum.squaredNorm();
      candidate.startAt(walker);
      integrate(candidate, momentum, b, h, n);
      length.observe(context, b.whiten, momentum, h.mul(n.toReal()));
      return before.sub(momentum.squaredNorm()).mul(0.5);
    },
  });
  return [...move, ...size.passes, ...length.passes(size.of), ...geometry.passes];
}

function gradientFree(population: Population): Pass[] {
  const size = stepSize(population, "auto", { initial: 1.687 / Math.sqrt(population.dim), acceptance: 0.35 });
  return [...jumping(population, sideJump(size.of)), ...size.passes];
}

const SCREEN = { subchain: 6, correction: "offset-and-spread", widen: 1 } as const;

const filterParams = (dim: number) => defaultsOf(filter.params, { dim, offers: [] });

export const auto = defineSampler({
  id: "auto",
  name: "Automatic",
  family: "No tuning",
  formula: String.raw`\dot x = B\,p,\quad \dot p = B^\top \nabla\log\pi,\quad B \text{ learnt from the ensemble}`,
  about:
    "The Hamiltonian walk, which tunes itself and gathers stray walkers in warm-up. Every tenth move hops between modes. Where that cannot run, it takes the side move, a screened one or a filter.",
  references: [REFERENCES.chen2025, REFERENCES.hoffman2021],
  params: {},
  traits(_, dim, offers) {
    if (offers.includes("dynamics")) return filter.traits(filterParams(dim), dim, offers);
    if (!offers.includes("gradient"))
      return offers.includes("coarse-levels") ? screening(differenceMove(dim)) : differenceMove(dim);
    return {
      ...differenceMove(dim, "gradient"),
      affineInvariant: false,
      ballistic: true,
      leastWalkers: 4,
      ampleWalkers: 4,
    };
  },
  build(_, population) {
    const { target, shape, dim } = population;
    if (target.dynamics) return filter.build(filterParams(dim), population);
    if (shape.gradients) return withHops(population, hamiltonian(population));
    const moves = (own: Population) => withHops(own, gradientFree(own));
    return target.hierarchy
      ? delayed(population, target.hierarchy.coarse.slice(0, 1), SCREEN, moves)
      : moves(population);
  },
});
