import { acceptance } from "./acceptance.ts";
import { bimodal } from "./bimodal.ts";
import { elliptic } from "./elliptic.ts";
import { filters } from "./filters.ts";
import { geometric, refinement } from "./geometric.ts";
import { kite } from "./kite.ts";
import { labReproductions } from "./lab/index.ts";
import { particles } from "./particles.ts";
import { robin } from "./robin.ts";
import { scaling } from "./scaling.ts";
import { coarseGradient, multilevel, sparseGrids, twoStage } from "./screening.ts";
import { stamps } from "./stamps.ts";

export const reproductions = [
  acceptance,
  scaling,
  stamps,
  particles,
  elliptic,
  bimodal,
  geometric,
  refinement,
  robin,
  kite,
  filters,
  ...labReproductions,
  twoStage,
  sparseGrids,
  coarseGradient,
  multilevel,
];
