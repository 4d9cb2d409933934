/** This module judges what only a Hamiltonian sampler can show: its energies, and the depth of its trees. */
import { finding, type Finding } from "../entries/findings.ts";
import { percent } from "../numerics/format.ts";

export interface HamiltonianContext {
  /** This is the least E-BFMI of any chain or ensemble. */
  bfmi?: number;
  /** This is the share of trajectories that stopped at the greatest depth. */
  saturated?: number;
  maxDepth?: number;
}

/** CmdStan's `diagnose` warns below the same value. */
const MIN_BFMI = 0.3;
/** A trajectory that is cut short is still valid, so saturation counts only when it is common. */
const SATURATED = { ok: 0.01, unsure: 0.2 };

export function lowBfmi({ bfmi = NaN }: HamiltonianContext): Finding | undefined {
  if (!(bfmi < MIN_BFMI)) return undefined;
  return finding(
    "unsure",
    "low-bfmi",
    `E-BFMI is ${bfmi.toFixed(2)}, under ${MIN_BFMI}: fresh momenta change the energy too little to explore the tails. ` +
      "The usual cause is a funnel or a heavy tail. Write a hierarchy in non-centred form (in Stan, with <offset=mu, multiplier=tau>), or tighten the priors of its scales.",
  );
}

export function saturatedTrees({ saturated = 0, maxDepth }: HamiltonianContext): Finding | undefined {
  if (!(saturated >= SATURATED.ok)) return undefined;
  return finding(
    saturated >= SATURATED.unsure ? "unsure" : "ok",
    "tree-depth",
    `${percent(saturated)} of trajectories were cut short at the greatest tree depth${maxDepth ? `, ${maxDepth}` : ""}, ` +
      "so the widest directions are explored slowly. Raise the depth, or rescale and decorrelate the parameters.",
  );
}
