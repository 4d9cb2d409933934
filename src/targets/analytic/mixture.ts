import { bisectLeft, cumsum } from "d3-array";
import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { differentiate, sum } from "../../kernel/index.ts";
import { tabulate, total } from "../../numerics/arrays.ts";
import { normalPdf } from "../../numerics/normal.ts";
import { CLOSED_FORM, MAX_DIM, defineTarget, indexedNames, normalStart } from "../target.ts";

/** From this separation on there is a valley between any two components. */
const SEPARATE = 4;

export const mixture = defineTarget({
  id: "mixture",
  name: "Gaussian mixture",
  formula: String.raw`\pi \propto \textstyle\sum_{k} k\; \mathcal N(x;\, \mu_k,\, I)`,
  about:
    "Unit Gaussians of unequal weight, set round a circle. Each mode is easy, but the weights come out right only if " +
    "walkers cross the gaps. Widen the separation and most samplers look settled while being wrong.",
  references: [REFERENCES.terBraak2006],
  params: {
    dim: param.integer("Dimension", { min: 2, max: MAX_DIM, default: 2, log: true }),
    modes: param.integer("Modes", { min: 2, max: 12, default: 3 }),
    separation: param.real("Separation", { min: 0, max: 100, default: 6 }),
  },
  offers: CLOSED_FORM,
  suggested: { walkers: 512, warmup: 300, steps: 5000, params: { de: { gamma: 1 } } },
  names: ({ dim }) => indexedNames("x", dim),

  build({ dim, modes, separation }) {
    const radius = separation / (2 * Math.sin(Math.PI / modes));
    const weights = tabulate(modes, (k) => (2 * (k + 1)) / (modes * (modes + 1)));
    const cumulative = cumsum(weights);
    const angle = (k: number) => Math.PI / 6 + (2 * Math.PI * k) / modes;
    const centre = (k: number, i: number) => (i > 1 ? 0 : radius * (i === 0 ? Math.cos : Math.sin)(angle(k)));
    const average = (f: (k: number) => number) => total(modes, (k) => weights[k] * f(k));
    const mean = (i: number) => average((k) => centre(k, i));
    const peaks = Array.from(weights, (_, k) => tabulate(dim, (i) => centre(k, i)));
    const components = peaks.map((peak, k) => ({
      centre: peak,
      factor: peak.map(() => 1),
      weight: weights[k],
      mode: k,
      steepness: 1,
    }));
    return {
      structure: {
        mixture:
          separation >= SEPARATE ? { components, peaks, lowest: Math.log(weights[0]) - dim / 2 } : undefined,
      },
      logDensity: differentiate((x) => {
        const logs = Array.from(weights, (weight, k) =>
          x
            .at(0)
            .sub(centre(k, 0))
            .square()
            .add(x.at(1).sub(centre(k, 1)).square())
            .mul(-0.5)
            .add(Math.log(weight)),
        );
        const largest = logs.reduce((a, b) => a.max(b));
        const rest = sum(dim - 2, (i) => x.at(i.add(2)).square());
        return logs
          .map((log) => log.sub(largest).exp())
          .reduce((a, b) => a.add(b))
          .log()
          .add(largest)
          .sub(rest.mul(0.5));
      }),
      start: normalStart(
        dim,
        () => 0,
        (i) => (i > 1 ? 1 : Math.max(1, radius / 2)),
      ),
      exact: {
        draw(random) {
          const k = Math.min(modes - 1, bisectLeft(cumulative, random.uniform()));
          return tabulate(dim, (i) => centre(k, i) + random.normal());
        },
        mean,
        sd: (i) => Math.sqrt(1 + average((k) => (centre(k, i) - mean(i)) ** 2)),
        covariance: average((k) => centre(k, 0) * centre(k, 1)) - mean(0) * mean(1),
        marginal: (i) => (x) => average((k) => normalPdf(x, centre(k, i))),
        pair: (i, j) => (x, y) => average((k) => normalPdf(x, centre(k, i)) * normalPdf(y, centre(k, j))),
      },
    };
  },
});
