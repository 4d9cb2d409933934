/**
 * A jump between modes, by the affine map that takes one component of a mixture onto another (Pompe et al. 2020). The
 * Metropolis test makes it exact however poor the mixture is.
 */
import { table } from "../../kernel/index.ts";
import type { Mixture } from "../../numerics/mixture.ts";
import type { SamplerContext } from "../core/context.ts";
import { DIVERGENCE, independently } from "../core/metropolis.ts";
import type { Pass } from "../core/sampler.ts";
import { OUTCOME } from "../core/status.ts";
import { drawIndex } from "../../kernel/lib/categorical.ts";
import { Components } from "./components.ts";

/** This share of jumps goes to any component alike, in case its weight was underestimated. */
const EVEN_SHARE = 0.3;

export function jump(context: SamplerContext, mixture: Mixture): Pass[] {
  const { dim, shape } = context;
  const components = new Components(mixture);
  const chances = table(
    mixture.components.map(({ weight }) => (1 - EVEN_SHARE) * weight + EVEN_SHARE / components.count),
  );
  return independently(context, {
    propose({ walker, candidate, random, pass }) {
      const before = components.logResponsibilities(walker.x);
      const from = drawIndex(
        before.map((log) => log.max(-80).exp()),
        random.uniform(),
      );
      const to = drawIndex(chances, random.uniform());
      const z = components.whiten(from, walker.x.sub(components.centre(from))).stored();

      // Early in warm-up, a walker that is far from every component is offered a typical point of one.
      const lost = pass
        .warm()
        .and(pass.iteration[0].lt(Math.floor(shape.warmup / 2)))
        .and(
          z
            .squaredNorm()
            .lt(100 * dim)
            .not(),
        );
      // Mirror images are skewed in opposite ways. So some jumps reflect the coordinates in which the two centres have
      // opposite signs, and some reflect coordinates at random.
      const kind = random.uniform();
      const mirrored = components.centre(from).times(components.centre(to));
      const normals = random.normals(dim);
      z.assign(
        z.map((value, i) =>
          lost.select(
            normals.at(i),
            kind
              .lt(1 / 3)
              .select(mirrored.at(i), kind.lt(2 / 3).select(normals.at(i), 1))
              .lt(0)
              .select(value.neg(), value),
          ),
        ),
      );

      // A jump that lands outside the support says nothing against the density, and is a plain rejection.
      const defined = candidate.probe(components.factor(to).times(z).add(components.centre(to)));
      candidate.require(defined.and(candidate.logDensity.isFinite()), OUTCOME.rejected);
      const forward = before.at(from).add(chances.at(to).log()).add(components.logVolumes.at(from));
      const back = components
        .logResponsibilities(candidate.x)
        .at(to)
        .add(chances.at(from).log())
        .add(components.logVolumes.at(to));
      return lost.select(
        candidate.logDensity.gt(walker.logDensity).select(0, -DIVERGENCE),
        back.sub(forward),
      );
    },
  });
}
