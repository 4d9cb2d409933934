/** This module describes what the checks of a run are given. */
import type { Fix } from "../entries/findings.ts";
import type { Draws } from "./draws.ts";
import type { HamiltonianContext } from "./hamiltonian.ts";
import type { Estimates } from "./parameter.ts";
import type { ModeInput } from "./modes.ts";

/** Each gives a change to the run's link, or nothing where no such change is valid. Chain files have no link. */
export interface Remedies {
  moreSteps(needed: number): Fix | undefined;
  longerWarmup(): Fix | undefined;
  crossModes(): Fix | undefined;
  smallerStep(): Fix | undefined;
  switchToAuto(): Fix | undefined;
  fourEnsembles(): Fix | undefined;
}

/** This is what the sampler knows beyond its draws. */
export interface RunContext extends HamiltonianContext {
  /** This counts the iterations after warm-up. */
  iterations: number;
  proposals?: number;
  accepted?: number;
  nonFinite?: number;
  /** A non-finite density is how this target marks the edge of its support, since it cannot declare bounds. */
  truncated?: boolean;
  divergent?: number;
  collapsed?: number;
  /** This is the name of a sampler that is biased by design. */
  biased?: string;
  remedies?: Remedies;
  /** This many of the last columns are generated quantities. */
  generated?: number;
  /** This is there if the target is known to have several modes, and walkers have been counted in them. */
  modes?: ModeInput;
  /** A wide mode lies far below a narrow one, so a walker is not stray unless it is far below this too. */
  lowestLogDensity?: number;
}

export interface Case extends RunContext {
  draws: Draws;
  parameters: (Estimates & { exactMean: number })[];
  logDensityRhat: number;
}
