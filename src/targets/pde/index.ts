import { darcyKl } from "./darcy-kl.ts";
import { groundwater } from "./groundwater.ts";
import { laminarJet } from "./laminar-jet.ts";
import { odeCoefficient } from "./ode-coefficient.ts";
import { robinCoefficient } from "./robin-coefficient.ts";
import { stochasticNs } from "./stochastic-ns.ts";
import { thermalFin } from "./thermal-fin.ts";

export const families = {
  "PDE posteriors": [groundwater, darcyKl, thermalFin, laminarJet, odeCoefficient, robinCoefficient],
  Filtering: [stochasticNs],
};
