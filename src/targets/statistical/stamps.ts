import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { differentiate, real, sum, table, type HostRandom } from "../../kernel/index.ts";
import { linspace, tabulate, total } from "../../numerics/arrays.ts";
import { normalPdf } from "../../numerics/normal.ts";
import { defineTarget, indexedNames } from "../target.ts";

/**
 * These count the stamps of Mexico's 1872 Hidalgo issue at each thickness from 0.060 to 0.131 mm, as measured for
 * Izenman and Sommer (1988). The counts are those of the R package locfit, less one stamp of 0.099 mm that the 1988
 * table does not have.
 */
export const COUNTS = [
  1, 0, 0, 0, 2, 1, 1, 0, 1, 7, 26, 20, 32, 11, 10, 20, 18, 11, 23, 42, 37, 15, 18, 7, 3, 2, 2, 1, 2, 10, 9,
  3, 5, 6, 3, 2, 3, 7, 5, 5, 15, 9, 8, 7, 2, 5, 4, 3, 7, 7, 11, 4, 5, 0, 3, 3, 0, 1, 0, 4, 3, 1, 2, 2, 0, 2,
  0, 0, 1, 3, 1, 1,
];
const BIN = 0.1;
/** Thicknesses are in hundredths of a millimetre. */
export const THICKNESSES = tabulate(COUNTS.length, (k) => 6 + BIN * k);

const STAMPS = total(COUNTS.length, (k) => COUNTS[k]);
const MEAN = total(COUNTS.length, (k) => COUNTS[k] * THICKNESSES[k]) / STAMPS;
const RANGE = BIN * (COUNTS.length - 1);
/** These are the priors of Richardson and Green (1997), as Matthews et al. (2018) take them. */
const KAPPA = 4 / RANGE ** 2;
const H = 10 / RANGE ** 2;

const LABELS = [0, 1, 2];
const ORDERS = LABELS.flatMap((first) => [1, 2].map((turn) => LABELS.map((k) => (first + turn * k) % 3)));
/** These are rough guesses at the mean, precision and weight of each component, and at β. */
const GUESS = { mu: [7.1, 7.9, 10], lambda: [30, 20, 0.5], z: [0.25, 0.33, 0.42], beta: 0.1 };

const laidOut = (order: number[], { mu, lambda, z, beta } = GUESS) => [
  ...[mu, lambda, z].flatMap((values) => order.map((k) => values[k])).slice(0, -1),
  beta,
];

function guessNear(random: HostRandom) {
  const jitter = (value: number, share: number) => value * Math.exp(share * random.normal());
  const z = GUESS.z.map((value) => jitter(value, 0.1));
  return {
    mu: GUESS.mu.map((value) => jitter(value, 0.005)),
    lambda: GUESS.lambda.map((value) => jitter(value, 0.2)),
    z: z.map((value) => value / (z[0] + z[1] + z[2])),
    beta: jitter(GUESS.beta, 0.3),
  };
}

/** Gives stamps expected in a bin at each thickness, by component. */
function componentsOn(grid: Float64Array, x: ArrayLike<number>): Float64Array[] {
  const weights = [x[6], x[7], 1 - x[6] - x[7]];
  return LABELS.map((k) => grid.map((y) => STAMPS * BIN * weights[k] * normalPdf(y, x[k], x[3 + k] ** -0.5)));
}

export const stamps = defineTarget({
  id: "stamps",
  name: "Hidalgo stamps",
  formula: String.raw`y_n \sim \textstyle\sum_{k=1}^{3} z_k\, \mathcal N(\mu_k,\, 1/\lambda_k)`,
  about:
    "How many kinds of paper were 485 stamps of 1872 printed on? Three normals are fitted to their real thicknesses. The parameters differ in scale three hundredfold, and each of the six ways to label the components is a mode.",
  references: [REFERENCES.izenman1988, REFERENCES.matthews2018],
  params: { labellings: param.choice("Start in labellings", ["one", "all"]) },
  offers: ["gradient"],
  suggested: {
    walkers: 32,
    warmup: 300,
    steps: 500,
    params: Object.fromEntries(
      ["eqn-local", "eqn-anchor"].map((id) => [
        id,
        { friction: 0.01, mu: 100, lambda: 12, metric: "identity", coordinates: 3 },
      ]),
    ),
  },
  examples: { "Six modes, as in the paper": "target.labellings=all&sampler=eqn-local&walkers=64" },
  pictured: "curves",
  names: () => [...indexedNames("mu", 3), ...indexedNames("lambda", 3), "z1", "z2", "beta"],

  build({ labellings }) {
    const seen = [...COUNTS.keys()].filter((k) => COUNTS[k] > 0);
    const orders = labellings === "all" ? ORDERS : [LABELS];
    const centre = (i: number) => total(orders.length, (k) => laidOut(orders[k])[i]) / orders.length;
    const grid = linspace(5.8, 13.4, 229);
    return {
      logDensity: differentiate((x) => {
        const [counts, values] = [COUNTS, THICKNESSES].map((all) => table(seen.map((k) => all[k])));
        const mu = LABELS.map((k) => x.at(k));
        const lambda = LABELS.map((k) => x.at(3 + k));
        const beta = x.at(8);
        const z = [x.at(6), x.at(7), real(1).sub(x.at(6)).sub(x.at(7))];
        const heights = LABELS.map((k) => z[k].log().add(lambda[k].log().mul(0.5)));
        const likelihood = sum(seen.length, (n) => {
          const logs = LABELS.map((k) =>
            heights[k].sub(values.at(n).sub(mu[k]).square().mul(lambda[k]).mul(0.5)),
          );
          const largest = logs.reduce((a, b) => a.max(b));
          const rest = logs.map((log) => log.sub(largest).exp()).reduce((a, b) => a.add(b));
          return rest.log().add(largest).mul(counts.at(n));
        });
        return LABELS.reduce(
          (log, k) =>
            log
              .add(lambda[k].log())
              .sub(beta.mul(lambda[k]))
              .sub(
                mu[k]
                  .sub(MEAN)
                  .square()
                  .mul(KAPPA / 2),
              ),
          likelihood.add(beta.log().mul(5.2)).sub(beta.mul(H)),
        );
      }),
      start: {
        centre,
        offset: (random) =>
          laidOut(orders[Math.floor(orders.length * random.uniform())], guessNear(random)).map(
            (value, i) => value - centre(i),
          ),
      },
      display: {
        curves: [
          {
            name: "Fitted mixture",
            axes: ["thickness, in 0.01 mm", "stamps"],
            x: grid,
            predict: (x) => componentsOn(grid, x).reduce((a, b) => a.map((value, k) => value + b[k])),
            parts: (x) => componentsOn(grid, x),
            data: { x: THICKNESSES, y: COUNTS, bars: true },
          },
        ],
      },
    };
  },
});
