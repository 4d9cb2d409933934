import { allenCahn } from "./analytic/allen-cahn.ts";
import { funnel } from "./analytic/funnel.ts";
import { gauss4d } from "./analytic/gauss-4d.ts";
import { gaussianAniso } from "./analytic/gaussian-aniso.ts";
import { gaussian } from "./analytic/gaussian.ts";
import { mixture } from "./analytic/mixture.ts";
import { ring } from "./analytic/ring.ts";
import { rosenbrock } from "./analytic/rosenbrock.ts";
import { bimodal1d } from "./inverse/bimodal-1d.ts";
import { bimodal2d } from "./inverse/bimodal-2d.ts";
import { elliptic2param } from "./inverse/elliptic-2param.ts";
import { linear3d } from "./inverse/linear-3d.ts";
import { linearOde } from "./inverse/linear-ode.ts";
import { formula } from "./own/formula.ts";
import { stan } from "./own/stan.ts";
import { multiscaleTargets } from "./multiscale/index.ts";
import { darcyKl } from "./pde/darcy-kl.ts";
import { groundwater } from "./pde/groundwater.ts";
import { laminarJet } from "./pde/laminar-jet.ts";
import { odeCoefficient } from "./pde/ode-coefficient.ts";
import { robinCoefficient } from "./pde/robin-coefficient.ts";
import { stochasticNs } from "./pde/stochastic-ns.ts";
import { thermalFin } from "./pde/thermal-fin.ts";
import { scatterKite, scatterNotch, scatterStar } from "./scattering/obstacles.ts";
import { lgcp } from "./statistical/lgcp.ts";
import { stamps } from "./statistical/stamps.ts";

export const TARGET_FAMILIES = {
  Shapes: [rosenbrock, gaussian, gaussianAniso, gauss4d, ring, funnel, mixture, allenCahn],
  "Your own": [formula, stan],
  "Statistical models": [stamps, lgcp],
  "Small inverse problems": [bimodal1d, bimodal2d, linear3d, elliptic2param, linearOde],
  "PDE posteriors": [groundwater, darcyKl, thermalFin, laminarJet, odeCoefficient, robinCoefficient],
  "Obstacle scattering": [scatterKite, scatterNotch, scatterStar],
  "With coarse models": multiscaleTargets,
  Filtering: [stochasticNs],
};

/** In the gallery's order. The first is the default. */
export const targets = Object.values(TARGET_FAMILIES).flat();
