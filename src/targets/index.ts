import * as analytic from "./analytic/index.ts";
import * as inverse from "./inverse/index.ts";
import * as multiscale from "./multiscale/index.ts";
import * as own from "./own/index.ts";
import * as pde from "./pde/index.ts";
import * as scattering from "./scattering/index.ts";
import * as statistical from "./statistical/index.ts";

/** The targets are in the gallery's order, and the first is the default. */
export const targets = [analytic, own, statistical, inverse, pde, scattering, multiscale].flatMap(
  ({ families }) => Object.values(families).flat(),
);
