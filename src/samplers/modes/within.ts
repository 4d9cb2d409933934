/**
 * Moves within modes of different shapes. A walker draws a component by its responsibility, and takes that one's
 * covariance for its move. The change in that responsibility enters the test, which keeps the move exact.
 */
import { real, type Int, type Real } from "../../kernel/index.ts";
import type { Mixture } from "../../numerics/mixture.ts";
import { pathLength, pathTuning } from "../adapt/path-length.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { DIVERGENCE, independently, type MoveArguments } from "../core/metropolis.ts";
import type { Pass } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import { integrate } from "../hamiltonian/leapfrog.ts";
import { drawIndex } from "../../kernel/lib/categorical.ts";
import { Components } from "./components.ts";

/** `move` places the candidate with component k's shape, and gives its own part of the log correction. */
function byComponent(
  context: SamplerContext,
  components: Components,
  move: (args: MoveArguments, k: Int) => Real,
): Pass[] {
  return independently(context, {
    propose(args) {
      const { walker, candidate, random } = args;
      const before = components.logResponsibilities(walker.x);
      const k = drawIndex(
        before.map((log) => log.max(-80).exp()),
        random.uniform(),
      );
      const correction = move(args, k);
      // A path that took another mode's shape may well break down, and that is no sign of a sharp part being missed.
      const diverged = context.shape.gradients
        ? before.at(k).gt(-Math.LN2).select(OUTCOME.divergent, OUTCOME.rejected)
        : OUTCOME.rejected;
      candidate.require(
        candidate.logDensity.sub(walker.logDensity).add(correction).gt(-DIVERGENCE),
        diverged,
      );
      return correction.add(components.logResponsibilities(candidate.x).at(k)).sub(before.at(k));
    },
  });
}

export function hamiltonianWithin(context: SamplerContext, mixture: Mixture): Pass[] {
  const components = new Components(mixture);
  const size = stepSize(context, "auto", pathTuning(context));
  const length = pathLength(context);
  const move = byComponent(context, components, (args, k) => {
    const { walker, candidate, random, pass } = args;
    const n = length.steps(walker.ensemble, pass, size.of(walker.ensemble));
    // An occasional short step serves a mode that is sharper than its fit.
    const h = size
      .of(walker.ensemble)
      .mul(random.uniform().log().mul(0.2).exp().mul(1.2))
      .div(components.steepnesses.at(k));
    const momentum = random.normals(context.dim);
    const before = momentum.squaredNorm();
    candidate.startAt(walker);
    integrate(candidate, momentum, components.factor(k), h, n);
    length.observe(args, (dx) => components.whiten(k, dx), momentum, h.mul(n.toReal()), components.centre(k));
    return before.sub(momentum.squaredNorm()).mul(0.5);
  });
  return [...move, ...size.passes, ...length.passes(size.of)];
}

export function randomWalkWithin(context: SamplerContext, mixture: Mixture): Pass[] {
  const components = new Components(mixture);
  const size = stepSize(context, "auto", { initial: 2.38 / Math.sqrt(context.dim), acceptance: 0.3 });
  const move = byComponent(context, components, ({ walker, candidate, random }, k) => {
    const offset = components.factor(k).times(random.normals(context.dim));
    candidate.moveTo(walker.x.add(offset.scale(size.of(walker.ensemble))));
    return real(0);
  });
  return [...move, ...size.passes];
}
