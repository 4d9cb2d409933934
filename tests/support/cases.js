import { buildTarget } from "../../src/config/preset.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { targets } from "../../src/targets/index.ts";

/**
 * These links give every registered target as it comes, in 40 dimensions too, where a workgroup takes each walker, and
 * one skewed.
 */
export const TARGET_LINKS = [
  ...targets.flatMap(({ id, params }) => [
    `target=${id}`,
    ...(params.dim?.max >= 40 ? [`target=${id}&target.dim=40`] : []),
  ]),
  "target=mixture&skew=1.5",
];

export const targetOf = (link) => buildTarget(presetOf(link));
export const offering = (feature) =>
  TARGET_LINKS.filter((link) => presetOf(link).target.entry.offers.includes(feature));
