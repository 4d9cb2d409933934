import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { bool, int, loopWhile, real, variable, when } from "../../kernel/index.ts";
import { inTurn } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize } from "../adapt/step-size.ts";
import { OUTCOME } from "../core/status.ts";
import { differenceMove } from "../core/traits.ts";

/** This is the widest interval, in steps. Dividing it at random between the two ends keeps the move exact (Neal 2003). */
const WIDEST = 64;
const MAX_EVALUATIONS = 2 * WIDEST;

export const slice = defineSampler({
  id: "slice",
  name: "Ensemble slice sampling",
  family: "Ensemble moves",
  formula: String.raw`y = x + t\,\mu\,(x_j - x_k),\quad t \text{ uniform on the slice}`,
  about:
    "Along the line of a side move, widen an interval until both ends are below a random height, then shrink it until a point is above. It always moves, for about five evaluations. This is the sampler of zeus.",
  references: [REFERENCES.karamanis2021, REFERENCES.neal2003],
  params: { mu: param.step("Scale μ") },
  traits: (_, dim) => differenceMove(dim),

  build({ mu }, context) {
    // The scale is tuned until the interval widens as often as it shrinks.
    const scale = stepSize(context, mu, { initial: 3 / Math.sqrt(context.dim), acceptance: 0.5 });
    const move = inTurn(context, {
      propose({ walker, others, candidate, random, uniform, score }) {
        const [from, to] = others.pick(2, random);
        const line = to.sub(from).scale(scale.of(walker.ensemble)).stored();
        const left = variable(random.uniform().neg());
        const right = variable(left.get().add(1));
        const leftward = variable(random.index(WIDEST));
        const rightward = variable(int(WIDEST - 1).sub(leftward.get()));
        const widened = variable(real(0));
        const shrunk = variable(real(0));
        const found = variable(bool(false));

        // One loop serves all three stages, so that the target is compiled once.
        loopWhile(
          MAX_EVALUATIONS,
          () => found.get().not(),
          (k) => {
            const low = left.get();
            const high = right.get();
            const goingLeft = leftward.get().gt(0);
            const goingRight = rightward.get().gt(0);
            const within = low.add(high.sub(low).mul(random.at(k).uniform()));
            const t = goingLeft.select(low, goingRight.select(high, within));
            const inside = candidate
              .probe(walker.x.add(line.scale(t)))
              .and(uniform.log().lt(candidate.logDensity.sub(walker.logDensity)));
            const widen = (end: typeof left, steps: typeof leftward, by: number) => () =>
              when(
                inside,
                () => {
                  end.update((value) => value.add(by));
                  steps.update((count) => count.sub(1));
                  widened.update((count) => count.add(1));
                },
                () => steps.set(int(0)),
              );
            when(goingLeft, widen(left, leftward, -1), () =>
              when(goingRight, widen(right, rightward, 1), () => {
                found.set(inside);
                left.set(t.lt(0).select(t, low));
                right.set(t.lt(0).select(high, t));
                shrunk.update((count) => count.add(inside.select(0, 1)));
              }),
            );
          },
        );
        candidate.require(found.get(), OUTCOME.rejected);
        score(widened.get().add(0.01).div(widened.get().add(shrunk.get()).add(0.02)).log());
        return 0;
      },
    });
    return { passes: [...move, ...scale.passes] };
  },
});
