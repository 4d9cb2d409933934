import { range } from "d3-array";
import { Outline } from "../../pde/device/outline.ts";
import { indexedNames } from "../target.ts";
import { defineObstacle } from "./obstacle.ts";

const TRUNCATED = "The prior is cut down to curves that do not cross themselves or enclose a source.";

export const scatterKite = defineObstacle({
  id: "scatter-kite",
  name: "Kite, by its echoes",
  formula: String.raw`\Delta u + k^2 u = 0,\quad u|_{\partial D} = 0,\quad y = |u^\infty| + \text{noise}`,
  about: `Find an obstacle from the loudness of its echoes, with no phase. Wrong shapes can half fit, so warm-up begins with blurred data and sharpens them. ${TRUNCATED}`,
  suggested: { walkers: 16, warmup: 600, steps: 3000 },
  outline: Outline.kite,
  names: (order) => ["x", "y", ...indexedNames("a", order), ...indexedNames("b", order)],
  truth: { x: -0.65, y: -3, a1: 1, a2: 0.65, b1: 1.5 },
  priorMean: { a1: 1, b1: 1 },
  order: 2,
  nodes: 24,
  radius: 6,
});

const STAR_SHAPED = {
  formula: String.raw`\Delta u + k^2 u = 0,\quad r = a_0 + \textstyle\sum_n a_n \cos nt + b_n \sin nt`,
  outline: Outline.star,
  names: (order: number) => ["x", "y", "a0", ...range(1, order + 1).flatMap((n) => [`a${n}`, `b${n}`])],
  priorMean: { a0: 1 },
};

export const scatterNotch = defineObstacle({
  ...STAR_SHAPED,
  id: "scatter-notch",
  name: "Notch, by its echoes",
  about: `A large obstacle with a dimple, several prior widths from where the search begins. ${TRUNCATED}`,
  // One ensemble of 16 in ten has no walker in the true shape's basin, and with 40 that is rare.
  suggested: { walkers: 40, warmup: 400, steps: 3000 },
  truth: { x: -5, y: -4, a0: 2.5, a1: 2, b1: 1 },
  order: 1,
  nodes: 48,
  radius: 9,
});

export const scatterStar = defineObstacle({
  ...STAR_SHAPED,
  id: "scatter-star",
  name: "Star, by its echoes",
  about: `Eleven numbers describe this obstacle, which is three wavelengths across and has hollows in which the sound rings. ${TRUNCATED}`,
  suggested: { walkers: 24, ensembles: 2, warmup: 300, steps: 3000 },
  truth: { x: -1, y: -1, a0: 4, a1: 2, b1: 1, b4: 1 },
  order: 4,
  nodes: 64,
  radius: 8,
  // With twelve, a wrong shape has the widest basin.
  sources: 15,
  descents: 20,
});
