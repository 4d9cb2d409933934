import { allenCahn } from "./analytic/allen-cahn.ts";
import { funnel } from "./analytic/funnel.ts";
import { gaussianAniso } from "./analytic/gaussian-aniso.ts";
import { gaussian } from "./analytic/gaussian.ts";
import { mixture } from "./analytic/mixture.ts";
import { ring } from "./analytic/ring.ts";
import { rosenbrock } from "./analytic/rosenbrock.ts";
import { groundwater } from "./pde/groundwater.ts";

/** In the gallery's order. The first is the default. */
export const targets = [rosenbrock, gaussian, gaussianAniso, ring, funnel, mixture, allenCahn, groundwater];
