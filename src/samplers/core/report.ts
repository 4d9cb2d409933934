/**
 * This module describes what samplers tell the host beside their draws. It is plain data, so it can be saved and sent
 * between workers.
 */
import type { Values } from "../../engines/engine.ts";

/** One observation of a filter, averaged over the ensembles. What the filter lacks is null. */
export interface Assimilation {
  time: number;
  /** This is the effective size of the weights in the last stage. */
  ess: number | null;
  stages: number | null;
  /** This measures the particles' mean against the truth. */
  error: number;
}

/** This says what each stage of delayed acceptance has done after warm-up, or so far in it. */
export interface StageCounts {
  proposals: number;
  /** These run from the coarsest on. The last is the fine model, and what it passes are the moves. */
  stages: { name: string; solves: number; passed: number }[];
}

export interface MlmcEstimate {
  /** The variances are those of one sample, in units of the noise's, averaged over the readings. */
  terms: { name: string; samples: number; variance: number; varianceAlone: number }[];
  /** The standard error comes from the ensembles' spread, and is null for a single one. */
  readings: { mean: number; error: number | null }[];
}

export interface SamplerReport {
  /** Each ensemble gives its own estimate. */
  logEvidences?: number[];
  /** Tempered SMC gives the least effective size of any ensemble's last weights, and the size that it aimed at. */
  tempering?: { ess: number; aim: number };
  filter?: { record: Assimilation[]; particles: Values; truth?: Values };
  /** `misfits` maps some recent proposals' fine misfits to their coarse ones. */
  screening?: { counts: StageCounts; misfits: Map<number, number> };
  multilevel?: MlmcEstimate;
  /** Where a target has several modes, each ensemble counts the iterations that each walker has spent in each. */
  occupancy?: Values[];
  /** After warm-up, NUTS gives the least E-BFMI of any ensemble, and the share of trajectories that reached `maxDepth`. */
  hamiltonian?: { bfmi: number; saturated: number; maxDepth: number };
}
