import { samplers } from "../../src/samplers/index.ts";
import { LONG } from "./tier.js";

/** These are those that need no moving state and no coarse model. */
export const SAMPLERS = samplers.filter(
  ({ family }) => family !== "Filters" && family !== "Two-stage and multilevel",
);

/** Each sampler comes with its defaults, and again with each other option of each choice. */
export const VARIANTS = SAMPLERS.flatMap((entry) => {
  const choices = Object.entries(entry.params).flatMap(([name, spec]) =>
    spec.kind === "choice" ? spec.options.slice(1).map((option) => `sampler.${name}=${option}`) : [],
  );
  return ["", ...choices].map((settings) => ({ entry, settings, label: `${entry.id} ${settings}`.trim() }));
});

/** A software adapter compiles slowly, so outside the long run it takes one sampler of each kind. */
const TYPICAL = [
  "auto",
  "nuts",
  "stretch",
  "slice",
  "hamiltonian-walk",
  "eqn-anchor",
  "aldi",
  "multiscale",
  "pcn",
  "split-inf-mhmc",
  "gibbs-multi-try",
  "stochastic-newton",
  "smc-pcn",
];
export const affordable = ({ id }) => LONG || TYPICAL.includes(id);
