import { gfAldi } from "./derivative-free/gf-aldi.ts";
import { multiscale } from "./derivative-free/multiscale.ts";
import { pcnFitted } from "./derivative-free/pcn-fitted.ts";
import { apcn } from "./function-space/apcn.ts";
import { ensemblePcn } from "./function-space/ensemble-pcn.ts";
import {
  infHmc,
  infMala,
  infMhmc,
  infMmala,
  splitInfMhmc,
  splitInfMmala,
} from "./function-space/geometric.ts";
import { cn, pcn } from "./function-space/pcn.ts";
import { gibbsMultiCandidate, gibbsMultiTry, gibbsPcn } from "./gibbs/gibbs.ts";
import { gibbsDelayed, gibbsGpc } from "./gibbs/surrogate.ts";
import { mala, ula } from "./independent/mala.ts";
import { randomWalk } from "./independent/random-walk.ts";
import { stochasticNewton } from "./independent/stochastic-newton.ts";
import { multiStage, twoStage } from "./multilevel/two-stage.ts";
import { coarseGradientMala, smolyakLangevin, twoStageLangevin } from "./multilevel/langevin.ts";
import { mlmc, mlmcmc } from "./multilevel/mlmc.ts";
import { aldi } from "./particles/aldi.ts";
import { cbs } from "./particles/cbs.ts";
import { eks } from "./particles/eks.ts";
import { svgd } from "./particles/svgd.ts";
import { eqnAnchor } from "./quasi-newton/eqn-anchor.ts";
import { eqnBlend } from "./quasi-newton/eqn-blend.ts";
import { eqnCov } from "./quasi-newton/eqn-cov.ts";
import { eqnLocal } from "./quasi-newton/eqn-local.ts";
import { langevin } from "./quasi-newton/langevin.ts";
import { enkf } from "./sequential/enkf.ts";
import { pfBootstrap, pfGuided, pfGuidedTempered, pfTempered } from "./sequential/particle-filter.ts";
import { smcPcn } from "./sequential/smc.ts";

export const lazySamplers = [
  langevin,
  eqnCov,
  eqnBlend,
  eqnLocal,
  eqnAnchor,
  aldi,
  eks,
  cbs,
  svgd,
  multiscale,
  gfAldi,
  pcnFitted,
  pcn,
  cn,
  apcn,
  ensemblePcn,
  infMala,
  infHmc,
  infMmala,
  infMhmc,
  splitInfMmala,
  splitInfMhmc,
  twoStage,
  multiStage,
  twoStageLangevin,
  coarseGradientMala,
  smolyakLangevin,
  mlmc,
  mlmcmc,
  gibbsPcn,
  gibbsMultiCandidate,
  gibbsMultiTry,
  gibbsGpc,
  gibbsDelayed,
  randomWalk,
  mala,
  ula,
  stochasticNewton,
  smcPcn,
  pfBootstrap,
  pfGuided,
  pfTempered,
  pfGuidedTempered,
  enkf,
];
