import { compressible } from "./compressible.ts";
import { elasticity } from "./elasticity.ts";
import { drawdown, flood, flow, tracer } from "./flow.ts";
import { fractured, heat, pulsing } from "./heat.ts";
import { infiltration, nonlinear } from "./nonlinear.ts";
import { darcy, drop } from "./steady.ts";
import { wave } from "./wave.ts";

export const PROBLEMS = {
  darcy,
  drop,
  heat,
  fractured,
  pulsing,
  nonlinear,
  infiltration,
  compressible,
  flow,
  drawdown,
  tracer,
  flood,
  wave,
  elasticity,
};
