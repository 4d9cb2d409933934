import { allenCahn } from "./allen-cahn.ts";
import { funnel } from "./funnel.ts";
import { gauss4d } from "./gauss-4d.ts";
import { gaussianAniso } from "./gaussian-aniso.ts";
import { gaussian } from "./gaussian.ts";
import { mixture } from "./mixture.ts";
import { ring } from "./ring.ts";
import { rosenbrock } from "./rosenbrock.ts";

export const families = {
  Shapes: [rosenbrock, gaussian, gaussianAniso, gauss4d, ring, funnel, mixture, allenCahn],
};
