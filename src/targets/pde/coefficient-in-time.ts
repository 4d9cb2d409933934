/** The two problems of Hu et al. (2017) share an unknown function of time, with a Matérn prior. */
import { param } from "../../entries/params.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { MaternProcess } from "../../pde/device/matern.ts";
import { Sensors, linear, type Site } from "../../pde/device/sensors.ts";

/** The paper states the first, but only the second needs the 14 modes that it reports. */
const PRIORS = { stated: { smoothness: 5, length: 1 }, j14: { smoothness: 2.5, length: 0.1 } };
/** A truth has this many modes, whatever the model has. */
export const TRUE_MODES = 32;

export const PRIOR_PARAMS = {
  prior: param.choice("Prior", ["stated", "j14"]),
  modes: param.integer("Modes", {
    min: 1,
    max: 200,
    default: ({ values }) => (values.prior === "stated" ? 16 : 32),
    log: true,
  }),
};

/** Gives the process with the model's modes, and with the truth's. */
export function processes(prior: keyof typeof PRIORS, modes: number, cells: number): MaternProcess[] {
  const whole = MaternProcess.of(Math.max(modes, TRUE_MODES), cells, PRIORS[prior]);
  return [whole.truncated(modes), whole.truncated(TRUE_MODES)];
}

export const evenTimes = (count: number) => () =>
  Array.from(
    tabulate(count, (k) => (k + 1) / count),
    (t) => [t],
  );

export const timeSensors = (sites: readonly Site[], cells: number) =>
  new Sensors(
    sites.map(([t]) => linear(t, cells)),
    cells + 1,
  );
