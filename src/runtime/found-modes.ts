import type { ModeInput } from "../diagnostics/modes.ts";
import { hostFunction } from "../kernel/index.ts";
import { modeWeights, type Mixture } from "../numerics/mixture.ts";
import type { Target } from "../targets/target.ts";

/** A live run is summarised many times, and its report need be compiled for the host only once. */
const known = new WeakMap<Mixture, ModeInput["found"]>();

/** Gives the modes of a target's mixture, with their peaks as the values that are reported. */
export function foundModes({ names, display: { report } }: Target, mixture: Mixture): ModeInput["found"] {
  if (!known.has(mixture)) {
    const reported = report
      ? hostFunction(names.length, report.names.length, report.write)
      : (x: ArrayLike<number>) => x;
    known.set(
      mixture,
      modeWeights(mixture).map((weight, m) => ({ weight, centre: Array.from(reported(mixture.peaks[m])) })),
    );
  }
  return known.get(mixture)!;
}
