import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import {
  bool,
  forEachCell,
  int,
  local,
  loop,
  loopWhile,
  matrix,
  Matrix,
  real,
  variable,
  vector,
  type Vector,
} from "../../kernel/index.ts";
import { cholesky, logDeterminant, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import { derivativeAlong } from "../../kernel/ad/tangent.ts";
import { MAX_FACTORED_DIM } from "../adapt/ensemble-root.ts";
import { langevin, wholeMetric } from "../function-space/geometric.ts";
import { independently, type MoveArguments } from "../core/metropolis.ts";
import { defineSampler, TEST } from "../core/sampler.ts";
import { stepSize, testOf } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME } from "../core/status.ts";
import { extend, independentChains } from "../core/traits.ts";
import { langevinAcceptance } from "./mala.ts";

const CHEAP_HESSIAN_DIM = 8;
const MAX_SHIFTS = 60;
/** The divergence is estimated by a difference over this many local standard deviations. */
const PROBE = 0.01;

/** The Hessian is factored from its last coordinate back. Its inverse's root is then lower triangular, as a skew is. */
const reversed = (v: Vector) => vector(v.length, (i) => v.at(int(v.length - 1).sub(i)));

/** Gives B, for which BBᵀ is the inverse Hessian of −log π at x, shifted until it is safely positive. */
function inverseRoot(
  context: SamplerContext,
  { walker, candidate }: MoveArguments,
  x: Vector,
  floor: number,
) {
  const { dim } = context;
  const hessian = local(dim * dim);
  const factor = local(dim * dim);
  loop(dim, (j) => {
    const direction = reversed(vector(dim, (i) => i.eq(j).select(-1, 0)));
    const column = derivativeAlong(direction, x, dim, (at) => {
      const point = context.buffers.localPoint();
      point.x.assign(at);
      walker.evaluate(point);
      return point.gradient;
    });
    hessian.row(j, dim).assign(reversed(column));
  });
  candidate.evaluations.update((count) => count.add(dim));

  const shift = variable(real(0));
  const definite = variable(bool(false));
  loopWhile(
    MAX_SHIFTS,
    () => definite.get().not(),
    () => {
      const tried = shift.get();
      forEachCell(dim, dim, (i, j, flat) => factor.set(flat, hessian.at(flat).add(i.eq(j).select(tried, 0))));
      definite.set(cholesky(factor, dim, tried.mul(0.5).max(floor)));
      shift.set(tried.mul(2).max(2 * floor));
    },
  );
  const sound = definite.get();
  candidate.require(sound, OUTCOME.collapsed);
  forEachCell(dim, dim, (i, j, flat) =>
    factor.set(flat, sound.select(factor.at(flat), i.eq(j).select(1, 0))),
  );
  const l: Matrix = matrix(factor, dim);
  return {
    times: (p: Vector) => reversed(solveLowerTransposed(l, p)),
    transposeTimes: (g: Vector) => solveLower(l, reversed(g)),
    inverseTimes: (dx: Vector) => l.transposed().times(reversed(dx)),
    inverseTransposeTimes: (p: Vector) => reversed(l.times(p)),
    logDeterminant: logDeterminant(l).neg(),
  };
}

export const stochasticNewton = defineSampler({
  id: "stochastic-newton",
  name: "Stochastic Newton",
  family: "Independent chains",
  formula: String.raw`y = x + h\,S\,\nabla\log\pi + \sqrt{2hS}\,\xi,\quad S^{-1} = -\nabla^2\log\pi`,
  about:
    "Langevin steps shaped by the exact Hessian, which costs a gradient for each coordinate. Where the curvature falls below the floor it is shifted up, and only there is affine invariance lost. With the Gauss–Newton Hessian it is ∞-mMALA, and a step of 2 is a whole Newton step.",
  references: [REFERENCES.martin2012, REFERENCES.matthews2018, REFERENCES.beskos2017],
  params: {
    hessian: param.choice("Hessian", ["full", "gauss-newton"], ({ dim, offers }) =>
      offers.includes("gauss-newton") && dim > CHEAP_HESSIAN_DIM ? "gauss-newton" : "full",
    ),
    step: param.step("Step h", 2),
    floor: param.real("Least curvature", { min: 1e-12, max: 1e6, default: 0.01, log: true }),
    test: TEST,
  },
  traits: ({ test, hessian }) =>
    extend(hessian === "full" ? independentChains("gradient") : wholeMetric(), {
      guarantees: { exact: test === "metropolis", affineInvariant: hessian === "full" },
      requirements: { maxDim: MAX_FACTORED_DIM },
    }),

  build({ hessian, step, floor, test }, context) {
    const { dim } = context;
    const adjusted = test === "metropolis";
    if (hessian === "gauss-newton")
      return { passes: langevin(context, step === "auto" ? step : 2 * step, dim, adjusted) };
    const size = stepSize(context, step, {
      initial: 0.5 * dim ** (-1 / 3),
      acceptance: langevinAcceptance(adjusted),
      largest: 1,
    });
    const rules = { test: testOf(adjusted, size) };
    const move = independently(context, {
      ...rules,
      propose(args) {
        const { walker, candidate, random } = args;
        const rootAt = (x: Vector) => inverseRoot(context, args, x, floor);
        const h = size.of(walker.ensemble);
        const spread = h.mul(2).sqrt();
        const here = rootAt(walker.x);
        const xi = random.normals(dim);
        const drift = here.transposeTimes(walker.gradient);
        let jump = here.times(drift.scale(h).add(xi.scale(spread)));
        if (!adjusted) {
          // Without a test the drift needs div S, which one random difference estimates.
          const zeta = random.normals(dim);
          const along = here.times(zeta);
          const nearby = rootAt(walker.x.add(along.scale(PROBE)));
          const image = nearby.times(nearby.transposeTimes(here.inverseTransposeTimes(zeta)));
          jump = jump.add(image.sub(along).scale(h.div(PROBE)));
        }
        candidate.moveTo(walker.x.add(jump));
        if (rules.test === "never") return 0;
        const there = rootAt(candidate.x);
        const back = there
          .inverseTimes(walker.x.sub(candidate.x))
          .sub(there.transposeTimes(candidate.gradient).scale(h));
        return xi
          .squaredNorm()
          .mul(0.5)
          .sub(back.squaredNorm().div(h.mul(4)))
          .add(here.logDeterminant)
          .sub(there.logDeterminant);
      },
    });
    return { passes: [...move, ...size.passes] };
  },
});
