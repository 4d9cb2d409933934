/** Langevin proposals that take their drift from a coarse model. Any drift that depends on the point alone is exact. */
import { param, type Step, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { local, loop, real, when, type Cell, type Store, type Vector } from "../../kernel/index.ts";
import { nodeCount } from "../../numerics/sparse-grid.ts";
import type { Level } from "../../targets/levels.ts";
import { independently } from "../metropolis.ts";
import type { Population, Walker } from "../population.ts";
import { defineSampler, independentChains, type Pass } from "../sampler.ts";
import { stepSize } from "../step-size.ts";
import { COARSE_DENSITY, MULTILEVEL, screening } from "./delayed.ts";
import { withFunnel } from "./funnel.ts";
import { interpolant, type Sloped } from "./interpolant.ts";
import { Ladder, fineLevel, narrowing } from "./ladder.ts";
import { screened } from "./stages.ts";

/** A shorter one would drown in the noise of a float32 solve. */
const NUDGE = 0.01;
/** Far from the data the drift would overshoot, so it may be at most this many times as long as the noise. */
const LONGEST_DRIFT = 2;
const MOST_NODES = 2 ** 14;

/** With slopes by forward differences. */
const differenced = (level: Level, dim: number, count: number): Sloped => ({
  ...level,
  solves: dim + 1,
  pullBack(x, at, weights, out) {
    const [point, nearby] = [local(dim), local(count)];
    loop(dim, (j) => {
      point.assign(x.map((value, i) => value.add(i.eq(j).select(NUDGE, 0))));
      level.write(point, nearby);
      out.set(j, nearby.sub(at).dot(weights).div(NUDGE));
    });
  },
});

/** On the ladder's first density. With `debt`, the test is left to the next stage. */
function langevin(
  ladder: Ladder,
  coarse: Population,
  level: Sloped,
  step: Step,
  debt?: (walker: Walker) => Cell,
): Pass[] {
  const { dim, shape } = coarse;
  // A later stage may yet send a walker back, so the slope at its proposal is kept beside that at its place.
  const slopes = coarse.state.records(shape.ensembles * shape.walkers, {
    here: dim,
    proposed: dim,
    proposal: dim,
  });
  const size = stepSize(coarse, step, { initial: 0.05, acceptance: 0.574 });
  function slopeAt(
    { ensemble }: Walker,
    { x, residuals }: Record<"x" | "residuals", Vector>,
    out: Store,
  ): void {
    const { undo, spread } = ladder.weighing(0, ensemble);
    level.pullBack(
      x,
      undo(residuals).stored(),
      residuals.map((r, i) => r.div(spread(i)).neg()).stored(),
      out,
    );
    out.assign(out.map((slope) => slope.isFinite().select(slope, 0)));
  }

  const refresh = coarse.perWalker("find the slope", "all", (walker) => {
    const own = slopes(walker.row);
    slopeAt(walker, walker, own.proposed);
    own.proposal.assign(walker.x);
  });
  const move = independently(coarse, {
    ratio: "whole",
    test: debt ? "never" : "always",
    propose({ walker, candidate, random }) {
      const [own, delta, noise] = [slopes(walker.row), size.of(walker.ensemble), random.normals(dim)];
      const driftOf = (slope: Vector) => {
        const longest = real(dim)
          .div(delta)
          .sqrt()
          .mul(2 * LONGEST_DRIFT);
        return slope.scale(delta.mul(0.5).mul(longest.div(slope.squaredNorm().sqrt().max(longest))));
      };
      when(walker.x.sub(own.proposal).squaredNorm().eq(0), () => own.here.assign(own.proposed));
      candidate.moveTo(walker.x.add(driftOf(own.here)).add(noise.scale(delta.sqrt())));
      own.proposal.assign(candidate.x);
      when(candidate.valid, () => slopeAt(walker, candidate, own.proposed));
      candidate.evaluations.set(real(level.solves));
      const back = walker.x.sub(candidate.x).sub(driftOf(own.proposed)).squaredNorm().div(delta);
      const logRatio = candidate.logDensity
        .sub(walker.logDensity)
        .add(noise.squaredNorm().sub(back).mul(0.5));
      debt?.(walker).set(logRatio);
      return debt ? 0 : logRatio;
    },
  });
  // The density changes for the last time as warm-up ends.
  return [{ kernel: refresh, runs: (t) => t === 0 || t === shape.warmup }, ...move, ...size.passes];
}

const PARAMS = { step: param.step("Step δ"), ...COARSE_DENSITY };

function twoLevels(
  population: Population,
  level: Sloped,
  { step, correction, widen }: ValuesOf<typeof PARAMS>,
  deferred = false,
): Pass[] {
  const ladder = new Ladder(population, narrowing([level, fineLevel(population)], widen), correction);
  return withFunnel(
    ladder,
    screened(ladder, { deferred }, (coarse, debt) =>
      langevin(ladder, coarse, level, step, deferred ? debt : undefined),
    ),
  );
}

const coarsest = ({ target, dim }: Population) =>
  differenced(target.hierarchy!.coarse[0], dim, target.residuals!.count);
const traits = () => ({ ...screening(independentChains()), ampleWalkers: 4, enoughWalkers: 4 });

export const twoStageLangevin = defineSampler({
  id: "two-stage-langevin",
  name: "Two-stage Langevin",
  family: MULTILEVEL,
  formula: String.raw`y = x + \tfrac\delta2 \nabla\log\pi^*(x) + \sqrt\delta\,\xi`,
  about:
    "The coarse model gives the drift, by a solve for each coordinate, and also tests the proposal before the fine one does.",
  references: [REFERENCES.dostert2006],
  params: PARAMS,
  traits,
  build: (params, population) => twoLevels(population, coarsest(population), params),
});

export const coarseGradientMala = defineSampler({
  id: "coarse-gradient-mala",
  name: "Coarse-gradient MALA",
  family: MULTILEVEL,
  formula: String.raw`\alpha = \min\Big(1, \frac{\pi(y)\,q^*(x \mid y)}{\pi(x)\,q^*(y \mid x)}\Big)`,
  about:
    "The coarse model gives only the drift, and every proposal is solved finely. With the fine drift it is plain MALA by finite differences, which is the cost to beat.",
  references: [REFERENCES.dostert2006],
  params: { drift: param.choice("Drift from the model that is", ["coarse", "fine"]), ...PARAMS },
  traits,
  build(params, population) {
    if (params.drift === "coarse") return twoLevels(population, coarsest(population), params, true);
    const level = differenced(fineLevel(population), population.dim, population.target.residuals!.count);
    return langevin(new Ladder(population, narrowing([level], 1)), population, level, params.step);
  },
});

export const smolyakLangevin = defineSampler({
  id: "smolyak-langevin",
  name: "Sparse-grid Langevin",
  family: MULTILEVEL,
  formula: String.raw`\tilde F = \textstyle\sum_{|i| \le k} \Delta^{i_1} \otimes \dots \otimes \Delta^{i_d}\, F^*`,
  about:
    "The coarse model is solved once on a sparse grid, and a polynomial stands in for it from then on. Drift and first test then need no solve at all.",
  references: [REFERENCES.dostert2009],
  params: { order: param.integer("Order k", { min: 1, max: 3, default: 1 }), ...PARAMS },
  traits: ({ order }, dim) => ({
    ...screening(independentChains("gaussian-prior")),
    conflict:
      nodeCount(dim, order) > MOST_NODES
        ? `order ${order} in ${dim} dimensions has ${nodeCount(dim, order).toLocaleString("en-US")} nodes, and the limit is ${MOST_NODES.toLocaleString("en-US")}. Lower the order.`
        : undefined,
  }),
  build(params, population) {
    const { target, dim } = population;
    return twoLevels(
      population,
      interpolant(target.hierarchy!.coarse[0], dim, target.residuals!.count, params.order),
      params,
    );
  },
});
