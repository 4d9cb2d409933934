import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";

import { interpolate, tabulate, total } from "../../numerics/arrays.ts";
import { leastSquares } from "../least-squares.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, normalStart } from "../target.ts";
import { tabulatedLaw } from "./tabulated-law.ts";

const WIDTH = 0.25;

const potential = (squaredRadius: number) => ((squaredRadius - 1) / WIDTH) ** 2;

export const ring = defineTarget({
  id: "ring",
  name: "Ring",
  formula: String.raw`\log\pi = -\big(|x|^2 - 1\big)^2 / 0.25^2`,
  about:
    "The mass lies in a thin shell, and the mean is a place that no walker visits. Straight moves cut through the " +
    "empty middle. In high dimension, volume pushes the shell well outside radius 1.",
  references: [REFERENCES.chen2025],
  params: { dim: param.integer("Dimension", { min: 2, max: MAX_DIM, default: 2, log: true }) },
  offers: [...CLOSED_FORM, "forward-map"],
  suggested: { walkers: 512, warmup: 300, steps: 500 },
  names: ({ dim }) => indexedNames("x", dim),

  build({ dim }) {
    const peak = (1 + Math.sqrt(1 + (dim - 1) * WIDTH ** 2)) / 2;
    const reach = Math.sqrt(peak + 6 * WIDTH);
    /** Gives the mass at radius r in `free` of the coordinates, when the others have squared norm `rest`. */
    const shell = (r: number, free: number, rest: number) =>
      Math.exp((free - 1) * Math.log(r / Math.sqrt(peak)) - potential(r * r + rest) + potential(peak));
    const radius = tabulatedLaw((r) => (dim - 1) * Math.log(r) - potential(r * r), 0, reach);
    const sd = Math.sqrt(radius.expectation((r) => r * r) / dim);

    /** The profile is the density of `kept` coordinates, up to a constant, against their norm in steps of `spacing`. */
    const spacing = Math.min(reach, 8 * sd) / 512;
    const profile = (kept: number) =>
      tabulate(513, (n) => {
        const rest = (n * spacing) ** 2;
        return kept === dim
          ? Math.exp(-potential(rest))
          : total(512, (k) => shell(((k + 0.5) * reach) / 512, dim - kept, rest));
      });

    return {
      ...leastSquares(1, (x) => [
        x
          .squaredNorm()
          .sub(1)
          .mul(Math.SQRT2 / WIDTH),
      ]),
      start: normalStart(
        dim,
        () => 0,
        () => (dim === 2 ? 0.2 : sd),
      ),
      exact: {
        draw(random) {
          const r = radius.draw(random);
          const direction = tabulate(dim, () => random.normal());
          const norm = Math.sqrt(total(dim, (i) => direction[i] ** 2));
          return direction.map((x) => (x * r) / norm);
        },
        mean: () => 0,
        sd: () => sd,
        covariance: 0,
        marginal() {
          const values = profile(1);
          const area = (2 * total(513, (n) => values[n]) - values[0]) * spacing;
          return (x) => interpolate(values, Math.abs(x) / spacing) / area;
        },
        pair() {
          const values = profile(2);
          return (x, y) => interpolate(values, Math.hypot(x, y) / spacing);
        },
      },
    };
  },
});
