import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { forEach, forEachCell, local, loop, matrix, sum, vector } from "../../kernel/index.ts";
import { cholesky, solveLower } from "../../kernel/lib/linalg.ts";
import { defineSampler } from "../core/sampler.ts";
import { stepSize, testOf } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { inBlocks, type Interaction } from "./blocks.ts";

/** In each coordinate, the particles' noise has the covariance h(γI + (1 − γ)(2/M)K). */
function stein(
  { dim, shape: { walkers } }: SamplerContext,
  bandwidth: number,
  gamma: number,
): Interaction<"factor" | "drift"> {
  return {
    lengths: { factor: walkers * walkers, drift: walkers * dim },
    summary({ at }, { factor, drift }) {
      forEachCell(walkers, walkers, (i, j, flat) => {
        const closeness = at(i)
          .x.sub(at(j).x)
          .squaredNorm()
          .div(-2 * bandwidth ** 2)
          .max(-80)
          .exp();
        factor.set(flat, closeness.mul((2 * (1 - gamma)) / walkers).add(i.eq(j).select(gamma, 0)));
      });
      forEachCell(walkers, dim, (i, c, flat) => {
        const own = at(i).x.at(c);
        const pull = sum(walkers, (j) =>
          factor.at(i.mul(walkers).add(j)).mul(
            at(j)
              .gradient.at(c)
              .add(own.sub(at(j).x.at(c)).div(bandwidth ** 2)),
          ),
        );
        drift.set(flat, pull.mul(0.5));
      });
      return cholesky(factor, walkers);
    },
    jump({ factor, drift }, { index }, noise, h) {
      const jump = drift.row(index, dim).scale(h).stored();
      const spread = h.sqrt();
      loop(index.add(1), (k) =>
        jump.accumulate(noise(k).scale(factor.at(index.mul(walkers).add(k)).mul(spread))),
      );
      return jump;
    },
    logDensities({ factor, drift }, from, to, h) {
      const l = matrix(factor, walkers);
      const whitened = local(dim * walkers);
      forEach(dim, (c) => {
        const surprise = vector(walkers, (k) =>
          to
            .at(k)
            .x.at(c)
            .sub(from.at(k).x.at(c))
            .sub(drift.at(k.mul(dim).add(c)).mul(h)),
        );
        whitened.row(c, walkers).assign(solveLower(l, surprise));
      });
      return vector(walkers, (k) =>
        matrix(whitened, walkers).column(k).squaredNorm().div(h.mul(-2)).sub(l.at(k, k).log().mul(dim)),
      );
    },
  };
}

export const svgd = defineSampler({
  id: "svgd",
  name: "Stochastic SVGD",
  family: "Interacting particles",
  formula: String.raw`y_i = x_i + \tfrac hM \textstyle\sum_j K_{ij}\big(\nabla\log\pi_j + \tfrac{x_i - x_j}{s^2}\big) + \text{noise}`,
  about:
    "Nearby particles share their gradients and push each other apart. They share their noise too, so one test must cover them all. Inflation keeps the kernel matrix from being singular.",
  references: [REFERENCES.sprungk2023],
  params: {
    accept: param.choice("Acceptance", ["ew", "none"]),
    step: param.step("Step h", 1e6),
    bandwidth: param.real("Bandwidth s", { min: 1e-4, max: 100, default: 0.3, log: true }),
    gamma: param.real("Inflation γ", { min: 0, max: 1, default: 0.01 }),
  },
  traits: ({ accept }) => ({
    guarantees: { exact: accept === "ew", affineInvariant: false },
    requirements: { needs: ["gradient"], minWalkers: 2, maxUsefulWalkers: 16, maxWalkers: 256 },
    schedule: { interacting: true, groups: 1, joint: true },
  }),

  build({ accept, step, bandwidth, gamma }, context) {
    const { dim, shape } = context;
    const size = stepSize(context, step, { initial: 0.25 * dim ** (-1 / 3), acceptance: 0.5 });
    const move = inBlocks(context, stein(context, bandwidth, gamma), {
      block: shape.walkers,
      test: testOf(accept === "ew", size),
      step: (_, ensemble) => size.of(ensemble),
    });
    return { passes: [...move, ...size.passes] };
  },
});
