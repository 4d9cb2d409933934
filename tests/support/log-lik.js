/** Draws of a normal mean with a known sd and a flat prior, for which leave-one-out has a closed form. */
import { hostRandom } from "../../src/kernel/index.ts";
import { mean } from "../../src/numerics/arrays.ts";
import { drawsOf } from "./chains.js";
import { range } from "./statistics.js";

export const Y = [-1.2, 0.3, 0.8, -0.4, 1.9, 0.1, -0.7, 1.1];

const logNormal = (y, centre, sd) => -0.5 * ((y - centre) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));

/** Gives each observation's exact log density, given the others. */
export const exactLoo = (y, sd) =>
  y.map((own, i) => logNormal(own, mean(y.toSpliced(i, 1)), sd * Math.sqrt(y.length / (y.length - 1))));

/** Gives four chains from the posterior, whose successive draws have this correlation. */
export function meanDraws(y, sd, { steps = 1000, correlation = 0 } = {}) {
  const random = hostRandom(5);
  const chains = range(4, () => {
    let z = random.normal();
    return range(steps, () => {
      z = correlation * z + Math.sqrt(1 - correlation ** 2) * random.normal();
      const mu = mean(y) + (z * sd) / Math.sqrt(y.length);
      return [mu, ...y.map((each) => logNormal(each, mu, sd))];
    });
  });
  return drawsOf(chains, { names: ["mu", ...y.map((_, i) => `log_lik[${i + 1}]`)], generated: y.length });
}
