import { mean, variance } from "../numerics/arrays.ts";
import { drawsIn, groupsOf, meanOver, splitInTime, varianceOver, type Chains } from "./draws.ts";

/** Computes split R-hat of independent chains (Vehtari et al. 2021). */
export function splitRhat(whole: Chains): number {
  const chains = splitInTime(whole);
  const n = drawsIn(chains) / chains.length;
  return Math.sqrt(
    (n - 1) / n + varianceOver(chains, chains.map(mean)) / meanOver(chains, chains.map(variance)),
  );
}

/** Computes nested R-hat (Margossian et al. 2024), where each half of each ensemble's run is a superchain. */
export function nestedRhat(chains: Chains, walkers: number): number {
  const groups = groupsOf(splitInTime(chains), walkers);
  const within = groups.map(
    (group) => mean(group.map(variance)) + (walkers > 1 ? variance(group.map(mean)) : 0),
  );
  const firsts = groups.map(([first]) => first);
  const means = groups.map((group) => mean(group.map(mean)));
  return Math.sqrt(1 + varianceOver(firsts, means) / meanOver(firsts, within));
}
