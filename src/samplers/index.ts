import { de } from "./ensemble/de.ts";
import { side } from "./ensemble/side.ts";
import { stretch } from "./ensemble/stretch.ts";
import { walk } from "./ensemble/walk.ts";
import { covarianceHmc } from "./hamiltonian/covariance-hmc.ts";
import { hamiltonianSide } from "./hamiltonian/hamiltonian-side.ts";
import { hamiltonianWalk } from "./hamiltonian/hamiltonian-walk.ts";
import { hmc } from "./hamiltonian/hmc.ts";
import { mala } from "./independent/mala.ts";
import { pcn } from "./independent/pcn.ts";
import { randomWalk } from "./independent/random-walk.ts";

export const samplers = [
  stretch,
  side,
  walk,
  de,
  hmc,
  hamiltonianWalk,
  hamiltonianSide,
  covarianceHmc,
  randomWalk,
  mala,
  pcn,
];
