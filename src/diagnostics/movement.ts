/** This module judges walkers and columns that do not move, or that stay far from the rest. */
import { finding, type Finding } from "../entries/findings.ts";
import { listed, whole } from "../numerics/format.ts";
import type { Case } from "./context.ts";
import { MIN_STEPS } from "./parameter.ts";
import { countFrozen, countStrays } from "./strays.ts";

/** In fewer stored steps than this, a walker may stay put by chance. */
const FROZEN_STEPS = 100;

export function notMoving({
  draws,
  parameters,
  proposals = 0,
  accepted,
  remedies,
}: Case): Finding | undefined {
  const still =
    proposals > 0 && accepted !== undefined
      ? accepted === 0
      : draws.values.length >= MIN_STEPS && parameters.every((p) => Number.isNaN(p.tau));
  if (!still) return undefined;
  return finding(
    "bad",
    "not-moving",
    "The walkers are not moving: no proposal was accepted. Take a smaller step, or leave it to be tuned in warm-up.",
    remedies?.smallerStep(),
  );
}

export function stuckApart({ parameters, remedies }: Case): Finding | undefined {
  const names = parameters.filter((p) => p.stuckApart).map((p) => p.name);
  if (names.length === 0) return undefined;
  return finding(
    "bad",
    "stuck-apart",
    `No chain ever changes ${listed(names)}, yet the chains hold different values, so the estimates only reflect the start. ` +
      "Take a sampler that can move it, or sum it out if it is discrete. If it only labels the chains, remove the column.",
    remedies?.switchToAuto(),
  );
}

export function walkersAstray({ draws, remedies, lowestLogDensity, generated }: Case): Finding | undefined {
  const chains = whole(draws.ensembles * draws.walkers);
  const strays = countStrays(draws, lowestLogDensity);
  if (strays > 0) {
    return finding(
      "bad",
      "stray-walkers",
      `${whole(strays)} of ${chains} stored walkers were stray after warm-up, at densities far below the rest. Start narrower, or lengthen the warm-up.`,
      remedies?.longerWarmup(),
    );
  }
  const frozen = draws.values.length >= FROZEN_STEPS ? countFrozen(draws, generated) : 0;
  if (frozen === 0) return undefined;
  return finding(
    "unsure",
    "frozen-walkers",
    `${whole(frozen)} of ${chains} stored walkers never moved. Take a smaller step, or run for longer.`,
    remedies?.smallerStep(),
  );
}
