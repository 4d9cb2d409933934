/** These are moves as students write them: some right, and some with the usual mistakes. */
import { MOVE_EXAMPLES } from "../../src/samplers/own/examples.ts";

const { "Random walk": walk, Stretch: stretch, MALA: mala, Broken: broken } = MOVE_EXAMPLES;
const NOISE = "to_vector(normal_rng(zeros_vector(D), 1))";
const langevin = (h) => `y = x + ${h} * grad + sqrt(2 * ${h}) * ${NOISE};`;

export const RIGHT = {
  "the random walk": walk,
  "the stretch move": stretch,
  MALA: mala,
  "differential evolution": `y = x + 0.7 * (b - c) + 0.01 * ${NOISE};`,
  "a move with three partners":
    "y = x + uniform_rng(0, 1) * (a - c) + normal_rng(0, 0.3) * (b - (a + c) / 2);",
  "one coordinate at a time": "y = x; y[discrete_range_rng(1, D)] += student_t_rng(3, 0, 1);",
  "a step that depends on x, with its ratio": `${broken}
    log_ratio = normal_lpdf(x | y, 0.3 + 0.5 * norm2(y)) - normal_lpdf(y | x, h);`,
  "a slice sampler": `
    real level = log_density(x) - exponential_rng(1);
    vector[D] way = 2 * ${NOISE};
    real low = -uniform_rng(0, 1);
    real high = low + 1;
    while (1) {
      real t = uniform_rng(low, high);
      y = x + t * way;
      if (log_density(y) > level) break;
      if (t < 0) low = t; else high = t;
    }
    log_ratio = positive_infinity();`,
  "a short random walk": `y = x + 0.02 * ${NOISE};`,
};

export const BIASED = {
  "a stretch move with the exponent D": stretch.replace("(D - 1)", "D"),
  "a Langevin move with no ratio": langevin(0.2),
  "a short Langevin move with no ratio": langevin(0.001),
  "a stretch move with no ratio": stretch.replace("(D - 1)", "0"),
  "a stretch move with a uniform z": stretch.replace("uniform_rng(1, 2)^2 / 2", "uniform_rng(0.5, 2)"),
  "a ratio with the wrong sign": `${mala} log_ratio = -log_ratio;`,
  "MALA with the gradient at x both ways": mala.replace("grad_log_density(y)", "grad"),
  "a step that depends on x": broken,
  "a lopsided step": "for (i in 1:D) y[i] = x[i] + uniform_rng(-1, 1.02);",
  "an independent proposal with no ratio": `y = 4 * ${NOISE};`,
  "the densities counted twice": `${walk} log_ratio = log_density(y) - log_density(x);`,
  "a move that is always taken": `${langevin(0.05)} log_ratio = positive_infinity();`,
  "copying a partner": "y = a; log_ratio = positive_infinity();",
};

export const linkWith = (code, lane = "sampler") => `${lane}=own&${lane}.code=${encodeURIComponent(code)}`;
