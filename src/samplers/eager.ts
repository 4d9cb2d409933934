import { auto } from "./auto/auto.ts";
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

/** These are those that the page loads first. */
export const eagerSamplers = [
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
];
