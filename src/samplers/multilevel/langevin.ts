/**
 * This module implements Langevin proposals that take their drift from a coarse model. Any drift that depends on the
 * point alone is exact.
 */
import { param, type Step, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { local, loop, real, when, type Cell, type Store, type Vector } from "../../kernel/index.ts";
import { nodeCount } from "../../numerics/sparse-grid.ts";
import type { Level } from "../../targets/levels.ts";
import { independently } from "../core/metropolis.ts";
import type { Walker } from "../core/walker.ts";
import { defineSampler, type Pass, type SamplerStep } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { afterPlacement } from "../wrappers/rescue.ts";
import { extend, independentChains } from "../core/traits.ts";
import { COARSE_DENSITY, MULTILEVEL, screening } from "./two-stage.ts";
import { withStageCounts } from "./stage-counts.ts";
import { interpolant, type Sloped } from "./interpolant.ts";
import { fineLevel, LevelStack, narrowing } from "../wrappers/level-stack.ts";
import { screened } from "../wrappers/delayed-acceptance.ts";

/** A shorter one would drown in the noise of a float32 solve. */
const NUDGE = 0.01;
/** Far from the data the drift would overshoot, so it may be at most this many times as long as the noise. */
const MAX_DRIFT = 2;
const MAX_NODES = 2 ** 14;

/** Gives a level slopes by forward differences. */
const differenced = (level: Level, dim: number, count: number): Sloped => ({
  ...level,
  solves: dim + 1,
  pullBack(x, at, weights, out) {
    const point = local(dim);
    const nearby = local(count);
    loop(dim, (j) => {
      point.assign(x.map((value, i) => value.add(i.eq(j).select(NUDGE, 0))));
      level.write(point, nearby);
      out.set(j, nearby.sub(at).dot(weights).div(NUDGE));
    });
  },
});

/** Moves on the stack's first density. With `debt`, the test is left to the next stage. */
function langevin(
  levelStack: LevelStack,
  coarse: SamplerContext,
  level: Sloped,
  step: Step,
  debt?: (walker: Walker) => Cell,
): Pass[] {
  const { dim, shape } = coarse;
  // A later stage may yet send a walker back, so the slope at its proposal is kept beside that at its place.
  const slopes = coarse.buffers.state.records(shape.ensembles * shape.walkers, {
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
    const { undo, spread } = levelStack.weighing(0, ensemble);
    level.pullBack(
      x,
      undo(residuals).stored(),
      residuals.map((r, i) => r.div(spread(i)).neg()).stored(),
      out,
    );
    out.assign(out.map((slope) => slope.isFinite().select(slope, 0)));
  }

  const refresh = coarse.kernels.perWalker("find the slope", "all", (walker) => {
    const own = slopes(walker.row);
    slopeAt(walker, walker, own.proposed);
    own.proposal.assign(walker.x);
  });
  const move = independently(coarse, {
    ratio: "whole",
    test: debt ? "never" : "always",
    propose({ walker, candidate, random }) {
      const own = slopes(walker.row);
      const delta = size.of(walker.ensemble);
      const noise = random.normals(dim);
      const driftOf = (slope: Vector) => {
        const longest = real(dim)
          .div(delta)
          .sqrt()
          .mul(2 * MAX_DRIFT);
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
  const placed = afterPlacement(coarse);
  return [{ kernel: refresh, runs: (t) => placed(t) || t === shape.warmup }, ...move, ...size.passes];
}

const PARAMS = { step: param.step("Step δ"), ...COARSE_DENSITY };

function twoLevels(
  context: SamplerContext,
  level: Sloped,
  { step, correction, widen }: ValuesOf<typeof PARAMS>,
  deferred = false,
): SamplerStep {
  const levelStack = new LevelStack(context, narrowing([level, fineLevel(context)], widen), correction);
  return withStageCounts(
    levelStack,
    screened(levelStack, { deferred }, (coarse, debt) =>
      langevin(levelStack, coarse, level, step, deferred ? debt : undefined),
    ),
  );
}

const coarsest = ({ target, dim }: SamplerContext) =>
  differenced(target.structure.hierarchy!.coarse[0], dim, target.residuals!.count);
const traits = () =>
  extend(screening(independentChains()), { requirements: { recommendedWalkers: 4, maxUsefulWalkers: 4 } });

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
  build: (params, context) => twoLevels(context, coarsest(context), params),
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
  build(params, context) {
    if (params.drift === "coarse") return twoLevels(context, coarsest(context), params, true);
    const level = differenced(fineLevel(context), context.dim, context.target.residuals!.count);
    return { passes: langevin(new LevelStack(context, narrowing([level], 1)), context, level, params.step) };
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
  validate: ({ order }, dim) =>
    nodeCount(dim, order) > MAX_NODES
      ? `order ${order} in ${dim} dimensions has ${nodeCount(dim, order).toLocaleString("en-US")} nodes, and the limit is ${MAX_NODES.toLocaleString("en-US")}. Lower the order.`
      : undefined,
  traits: () => screening(independentChains("gaussian-prior")),
  build(params, context) {
    const { target, dim } = context;
    return twoLevels(
      context,
      interpolant(target.structure.hierarchy!.coarse[0], dim, target.residuals!.count, params.order),
      params,
    );
  },
});
