import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";

import { normalExpectation, normalPdf } from "../../numerics/normal.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, defineTarget, normalStart } from "../target.ts";

export const rosenbrock = defineTarget({
  id: "rosenbrock",
  name: "Rosenbrock",
  formula: String.raw`\log\pi = -\frac{(a - x)^2 + b\,(y - x^2)^2}{\text{scale}}`,
  about:
    "A thin ridge bent into a banana. No single direction or step suits all of it, and the far tip is rarely " +
    "visited. Goodman and Weare's harder version has b = 100 and scale 20.",
  references: [REFERENCES.goodman2010],
  params: {
    a: param.real("Peak a", { min: -10, max: 10, default: 1 }),
    b: param.real("Thinness b", { min: 0.01, max: 1e4, default: 3, log: true }),
    scale: param.real("Scale", { min: 0.01, max: 1000, default: 2, log: true }),
  },
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 512, warmup: 300, steps: 800 },
  names: () => ["x", "y"],

  // x is normal, and so is y given x.
  build({ a, b, scale }) {
    const length = Math.sqrt(scale / 2);
    const width = Math.sqrt(scale / (2 * b));
    const sdY = Math.sqrt(width ** 2 + 4 * a ** 2 * length ** 2 + 2 * length ** 4);
    const joint = (x: number, y: number) => normalPdf(x, a, length) * normalPdf(y, x * x, width);
    // Integrates along the ridge, over just the values of |x| that bring it near y.
    const marginalY = (y: number) => {
      const [from, to] = [y - 8 * width, y + 8 * width].map((square) => Math.sqrt(Math.max(0, square)));
      if (to - from > 8 * length) return normalExpectation((t) => normalPdf(y, (a + length * t) ** 2, width));
      let area = 0;
      const step = (to - from) / 200;
      for (let k = 0.5; k < 200; k++) area += joint(from + k * step, y) + joint(-from - k * step, y);
      return area * step;
    };
    return {
      ...leastSquares(2, (point) => {
        const x = point.at(0);
        const y = point.at(1);
        return [x.sub(a).div(length), y.sub(x.square()).div(width)];
      }),
      start: normalStart(
        2,
        (i) => [a, a * a][i],
        () => Math.min(length, width) / 2,
      ),
      exact: {
        draw(random) {
          const x = a + length * random.normal();
          return [x, x * x + width * random.normal()];
        },
        mean: (i) => [a, a * a + length ** 2][i],
        sd: (i) => [length, sdY][i],
        covariance: 2 * a * length ** 2,
        marginal: (i) => (i === 0 ? (x) => normalPdf(x, a, length) : marginalY),
        pair: (i) => (i === 0 ? joint : (y, x) => joint(x, y)),
      },
    };
  },
});
