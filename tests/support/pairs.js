/** This module holds short runs of any sampler on any target that suits it. */
import { parseLink } from "../../src/config/link.ts";
import { resolve } from "../../src/config/preset.ts";
import { ALL_ENTRIES } from "../../src/config/all-entries.ts";

const resolved = (link) => resolve(parseLink(link), ALL_ENTRIES);

export const isCompatible = (link) => resolved(link).problems.length === 0;

/** Gives the link with about the fewest walkers, from `least` on, that it takes. */
export function withFewWalkers(link, least = 4) {
  const { walkers } = resolved(link).preset;
  const counts = Array.from({ length: Math.max(0, walkers - least) }, (_, k) => least + k);
  return `${link}&walkers=${counts.find((count) => isCompatible(`${link}&walkers=${count}`)) ?? Math.max(least, walkers)}`;
}

const CHEAP = [
  "target=gaussian&target.dim=3&warmup=60&steps=12",
  "target=darcy-gmsfem&warmup=30&steps=6",
  "target=stochastic-ns&steps=3",
];

/** The link takes the cheapest target that offers what the sampler needs. */
export const smallLinkFor = ({ id }) =>
  withFewWalkers(CHEAP.map((link) => `sampler=${id}&${link}`).find(isCompatible), 8);
