import { useMemo } from "react";
import { laneNames } from "../../api/views.ts";
import { errorFigure } from "../charts/diagnostic-figures.ts";
import { Plot } from "../charts/Plot.tsx";
import { useLink } from "../state/link.ts";
import { useLive } from "../state/live.ts";
import { usePalette } from "../state/theme.ts";

export function ErrorChart() {
  const { lanes } = useLink().preset;
  const palette = usePalette();
  const charts = useLive((state) => state.charts);
  const figure = useMemo(() => {
    const curves = laneNames(lanes).flatMap((label, k) =>
      charts?.[k]?.error ? [{ label, curve: charts[k].error }] : [],
    );
    return curves.length === lanes.length ? errorFigure(curves, palette) : undefined;
  }, [lanes, charts, palette]);
  return <Plot name="Error against cost" figure={figure} />;
}
