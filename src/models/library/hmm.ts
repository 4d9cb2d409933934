/** This module holds hidden Markov models, whose states are summed out by the forward and backward algorithms. */
import { real, type Int, type Real } from "../../kernel/index.ts";
import { part } from "../indexing.ts";
import {
  accumulated,
  container,
  each,
  realAt,
  sameSize,
  stored,
  sumOf,
  sumOver,
  type Kind,
  type Value,
} from "../value.ts";
import { folded, squareSize, transposed, zeros } from "./algebra.ts";
import { giving, of, type Functions } from "./overload.ts";
import { having, simplex, type Property } from "./properties.ts";

const rowStochastic: Property = (x, holds) =>
  each(x.dims[0], (i) => simplex(part(x, i), (condition) => holds(condition, "a simplex in each row")));

/** `filtered` has a row for each step, with the probabilities of the states given the observations so far. */
export function forward(logDensities: Value, transitions: Value, initial: Value) {
  const logs = transposed(stored(logDensities));
  const [steps, states] = logs.dims;
  sameSize(squareSize(transitions), states, "The transition matrix and the log densities");
  sameSize(initial.dims[0], states, "The initial probabilities and the log densities");
  const gamma = having(rowStochastic, transitions, "The transition matrix");
  const rho = having(simplex, initial, "The initial probabilities");
  const filtered = zeros("matrix", [steps, states]);
  const predict = (t: Int, j: Int) => sumOver(states, (i) => realAt(filtered, t, i).mul(realAt(gamma, i, j)));
  const logMarginal = accumulated((add) =>
    each(steps, (t) => {
      // The shift cancels, so it needs no derivative.
      const shift = folded(part(logs, t), -1e38, (max, x) => max.max(x.stopGradient()));
      each(states, (j) => {
        const prior = t.eq(0).select(realAt(rho, j), predict(t.sub(1).max(0), j));
        filtered.set!([t, j], prior.mul(realAt(logs, t, j).sub(shift).exp()));
      });
      add(normalise(part(filtered, t)).log().add(shift));
    }),
  );
  return { logMarginal, filtered, gamma, predict };
}

/** Divides by the sum, and gives it. */
function normalise(x: Value): Real {
  const total = sumOf(x);
  each(x.dims[0], (i) => x.set!([i], realAt(x, i).div(total)));
  return total;
}

function smoothed(logDensities: Value, transitions: Value, initial: Value): Value {
  const { filtered, gamma, predict } = forward(logDensities, transitions, initial);
  const [steps, states] = filtered.dims;
  const ratios = zeros("vector", [states]);
  each({ n: steps.n.sub(1), max: Math.max(0, steps.max - 1) }, (k) => {
    const t = steps.n.sub(2).sub(k);
    each(states, (j) => {
      const prior = predict(t, j);
      ratios.set!([j], realAt(filtered, t.add(1), j).div(prior.gt(0).select(prior, real(1))));
    });
    each(states, (i) =>
      filtered.set!(
        [t, i],
        realAt(filtered, t, i).mul(sumOver(states, (j) => realAt(gamma, i, j).mul(realAt(ratios, j)))),
      ),
    );
  });
  return container("matrix", [states, steps], (i, t) => filtered.at([t, i]));
}

const ARGUMENTS: Kind[] = ["matrix", "matrix", "vector"];

export const HIDDEN_MARKOV: Functions = {
  hmm_marginal: giving(ARGUMENTS, (logs, gamma, rho) => forward(logs, gamma, rho).logMarginal),
  hmm_hidden_state_prob: of(ARGUMENTS, smoothed),
};
