/** This module describes a run's modes, the same on the page and in the terminal. */
import { deviation, range, sort, sum } from "d3-array";
import type { Diagnosis } from "../diagnostics/diagnose.ts";
import type { ModeSummary } from "../diagnostics/modes.ts";
import { digits, percent } from "../numerics/format.ts";
import type { Column } from "../tables/column.ts";

/** A peak is not located more finely than this many standard deviations. */
const ZERO = 1e-6;

/** Gives a weight in per cent, to the first digit of its error. */
function weightText({ weight, weightError }: Pick<ModeSummary, "weight" | "weightError">): string {
  if (!weightError) return `${percent(weight)}${weightError === null ? " (unreliable)" : ""}`;
  const decimals = Math.max(0, Math.min(6, -Math.floor(Math.log10(100 * weightError))));
  return `${(100 * weight).toFixed(decimals)} ± ${(100 * weightError).toFixed(decimals)}%`;
}

/** Shows each mode's weight, and its peak in the `shown` parameters that tell the modes apart best. */
export function modeColumns({ modes, parameters }: Diagnosis, shown: number): Column<ModeSummary>[] {
  const apart = (j: number) =>
    (deviation(modes ?? [], ({ centre }) => centre[j]) ?? 0) / (parameters[j].sd || Infinity);
  // Rounding keeps the columns from changing places while a run goes on.
  const telling = sort(
    sort(range(modes?.[0]?.centre.length ?? 0), (j) => -Math.min(2, Math.round(2 * apart(j)))).slice(
      0,
      shown,
    ),
  );
  return [
    { title: "Mode", cell: (mode) => String(modes!.indexOf(mode) + 1) },
    { title: "Weight", cell: weightText },
    ...telling.map((j) => ({
      title: parameters[j].name,
      cell: ({ centre }: ModeSummary) =>
        digits(4)(Math.abs(centre[j]) < ZERO * (parameters[j].sd ?? 0) ? 0 : centre[j]),
    })),
  ];
}

/** Says what the modes after the first `listed` hold, if there are any. */
export function otherModesText(modes: ModeSummary[], listed: number): string {
  const rest = modes.slice(listed);
  if (rest.length === 0) return "";
  return `${rest.length} more ${rest.length > 1 ? "hold" : "holds"} ${digits(2)(100 * sum(rest, ({ weight }) => weight))}%.`;
}
