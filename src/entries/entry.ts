/**
 * This module describes what every sampler and target says about itself. Controls, links, docs and tests all derive
 * from it.
 */
import type { Params } from "./params.ts";

export interface Reference {
  authors: string;
  title: string;
  year: number;
}

/** These are what a target offers and a sampler needs, with the words for saying that it is missing. */
export const FEATURES = {
  gradient: "a gradient",
  "gaussian-prior": "a Gaussian prior",
  "forward-map": "a forward map and data",
  "gauss-newton": "a Gauss–Newton metric",
  "coarse-levels": "a coarse model",
  dynamics: "a state that moves in time",
  "exact-draws": "exact draws",
  "exact-moments": "exact moments",
} as const;

export type Feature = keyof typeof FEATURES;

export interface Entry<P extends Params = Params> {
  id: string;
  name: string;
  /** The formula is in LaTeX. */
  formula: string;
  about: string;
  references: Reference[];
  params: P;
}
