import { auto } from "./auto/auto.ts";
import { gfAldi } from "./derivative-free/gf-aldi.ts";
import { multiscale } from "./derivative-free/multiscale.ts";
import { pcnFitted } from "./derivative-free/pcn-fitted.ts";
import { de } from "./ensemble/de.ts";
import { moves } from "./ensemble/moves.ts";
import { side } from "./ensemble/side.ts";
import { slice } from "./ensemble/slice.ts";
import { snooker } from "./ensemble/snooker.ts";
import { stretch } from "./ensemble/stretch.ts";
import { walk } from "./ensemble/walk.ts";
import { covarianceHmc } from "./hamiltonian/covariance-hmc.ts";
import { hamiltonianSide } from "./hamiltonian/hamiltonian-side.ts";
import { hamiltonianWalk } from "./hamiltonian/hamiltonian-walk.ts";
import { hmc } from "./hamiltonian/hmc.ts";
import { nuts } from "./hamiltonian/nuts.ts";
import { mala, ula } from "./independent/mala.ts";
import { pcn } from "./independent/pcn.ts";
import { randomWalk } from "./independent/random-walk.ts";
import { stochasticNewton } from "./independent/stochastic-newton.ts";
import { aldi } from "./particles/aldi.ts";
import { cbs } from "./particles/cbs.ts";
import { eks } from "./particles/eks.ts";
import { svgd } from "./particles/svgd.ts";
import { eqnAnchor } from "./quasi-newton/eqn-anchor.ts";
import { eqnBlend } from "./quasi-newton/eqn-blend.ts";
import { eqnCov } from "./quasi-newton/eqn-cov.ts";
import { eqnLocal } from "./quasi-newton/eqn-local.ts";
import { langevin } from "./quasi-newton/langevin.ts";

/** In the menu's order. The first is the default. */
export const samplers = [
  auto,
  nuts,
  stretch,
  side,
  walk,
  de,
  snooker,
  moves,
  slice,
  hmc,
  hamiltonianWalk,
  hamiltonianSide,
  covarianceHmc,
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
  randomWalk,
  mala,
  ula,
  stochasticNewton,
  pcn,
];
