/** What a search on the host adds to a user's target. */
import { finding, type Finding } from "../../entries/findings.ts";
import type { Start } from "../../models/start/index.ts";
import { digits, percent } from "../../numerics/format.ts";
import type { Model } from "../target.ts";
import type { PowerTail } from "../../models/start/power-tail.ts";

/** Doubt about a smaller share of the mass than this is not worth a warning. */
const DOUBTFUL = 0.01;

function findingsOf({ improper, unconfirmed = 0, omitted }: Start): Finding[] {
  if (improper)
    return [
      finding(
        "bad",
        "improper",
        `The density is improper: it does not fall off ${improper}, so its mass is infinite and no summary of it means anything. ` +
          "Add a prior or a bound there, and check that the sign is that of a log density.",
      ),
    ];
  if (omitted && omitted.share > DOUBTFUL)
    return [
      finding(
        "unsure",
        "too-many-modes",
        `The density has more than the ${omitted.limit} modes that a run can weigh, and about ${percent(omitted.share)} of the mass lies in those left out. ` +
          "Remove a symmetry, as with an ordered vector or a sign, or narrow the priors.",
      ),
    ];
  if (unconfirmed > DOUBTFUL)
    return [
      finding(
        "unsure",
        "search-incomplete",
        `About ${percent(unconfirmed)} of the mass lies in modes that only one of the independent searches found, so there may be more that none did, and the weights cannot be trusted. ` +
          "Narrow the bounds or the priors, or compare with another seed.",
      ),
    ];
  return [];
}

function tailFinding({ name, index }: PowerTail): Finding {
  const meaning =
    index <= 1
      ? "no mean, so ignore its mean, MCSE and sd"
      : "no variance, so its sd and MCSE cannot be trusted";
  return finding(
    index <= 1 ? "bad" : "unsure",
    "heavy-tails",
    `${name} has a heavy tail, of Pareto index ${digits(2)(index)}. It has ${meaning}. Quote its quantiles, report it on a log scale, or give it a prior with lighter tails.`,
  );
}

export function startedAt(start: Start): Required<Pick<Model, "start" | "notices" | "structure">> {
  const { centre, draw, mixture, discontinuous } = start;
  return {
    start: {
      centre: (i) => centre[i],
      offset: (random, ensemble) => draw(random, ensemble).map((x, i) => x - centre[i]),
    },
    notices: [...findingsOf(start), ...(start.tail ? [tailFinding(start.tail)] : [])],
    structure: { mixture, discontinuous },
  };
}
