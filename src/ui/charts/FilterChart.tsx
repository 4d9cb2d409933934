import { useMemo } from "react";
import { laneNames } from "../../api/views.ts";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";
import { filterFigure } from "./filter-figure.ts";
import { Plot } from "./Plot.tsx";

export function FilterChart() {
  const { lanes } = useLink().preset;
  const palette = usePalette();
  const filters = useLive((state) => state.filters);
  const figure = useMemo(
    () =>
      filters?.length === lanes.length && filters[0].record.length > 0
        ? filterFigure(
            filters.map(({ record }, k) => ({ label: laneNames(lanes)[k], record })),
            palette,
          )
        : undefined,
    [filters, lanes, palette],
  );
  return (
    <section className="card charts" aria-label="The filter's record">
      <Plot name="Error, ESS and stages" figure={figure} waiting="Waiting for the first observation" />
      <footer className="caption aside">
        The error is the squared distance of the mean vorticity from the truth.
      </footer>
    </section>
  );
}
