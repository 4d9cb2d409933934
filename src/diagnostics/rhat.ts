import { mean, variance } from "../numerics/arrays.ts";
import { groupsOf, splitInTime, type Chains } from "./draws.ts";

/** Split R-hat of independent chains (Vehtari et al. 2021). */
export function splitRhat(whole: Chains): number {
  const chains = splitInTime(whole);
  const n = chains[0].length;
  return Math.sqrt((n - 1) / n + variance(chains.map(mean)) / mean(chains.map(variance)));
}

/** Nested R-hat (Margossian et al. 2024), where each half of each ensemble's run is a superchain. */
export function nestedRhat(chains: Chains, walkers: number): number {
  const groups = groupsOf(splitInTime(chains), walkers);
  const within = groups.map(
    (group) => mean(group.map(variance)) + (walkers > 1 ? variance(group.map(mean)) : 0),
  );
  return Math.sqrt(1 + variance(groups.map((group) => mean(group.map(mean)))) / mean(within));
}
