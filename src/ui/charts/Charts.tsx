import { useMemo, type KeyboardEvent } from "react";
import { summaryColumns } from "../../api/views.ts";
import { CHARTS } from "../../api/links.ts";
import { Table } from "../parts/Table.tsx";
import { edit, useLink } from "../state/link.ts";
import { live, useLive } from "../state/live.ts";
import type { Size } from "../state/media.ts";
import { usePalette } from "../state/theme.ts";
import {
  autocorrelationFigure,
  cornerFigure,
  errorFigure,
  ranksFigure,
  traceFigure,
} from "./diagnostic-figures.ts";
import { Stages } from "./Stages.tsx";
import { Plot } from "./Plot.tsx";

type Kind = (typeof CHARTS)[number];

export const CHART_LABELS: Record<Kind, { tab: string; name: string; hint: string }> = {
  trace: { tab: "Trace", name: "Trace", hint: "One walker from each ensemble." },
  corner: { tab: "Corner", name: "Corner plot", hint: "Up to four coordinates. Curves are exact." },
  autocorrelation: { tab: "ACF", name: "Autocorrelation", hint: "How long a walker remembers where it was." },
  ranks: { tab: "Ranks", name: "Rank plot", hint: "All are flat if the ensembles agree." },
  error: {
    tab: "Error",
    name: "Error against cost",
    hint: "The gap to the thin line is the price of correlation.",
  },
  table: { tab: "Table", name: "Summary table", hint: "Warm-up is left out." },
  stages: { tab: "Stages", name: "Stages", hint: "" },
};

const MAX_ROWS = 128;

function SummaryTable() {
  const parameters = useLive(({ summary }) => summary?.parameters) ?? [];
  return (
    <Table
      caption="Summary of each parameter"
      columns={summaryColumns(parameters)}
      rows={parameters.slice(0, MAX_ROWS)}
    >
      {parameters.length > MAX_ROWS &&
        `The first ${MAX_ROWS} of ${parameters.length}. Export the summary for all.`}
    </Table>
  );
}

export function Chart({ kind }: { kind: Kind }) {
  const { preset, view } = useLink();
  const palette = usePalette();
  const charts = useLive((state) => state.charts?.[0]);
  const resting = useLive(({ status, summary }) => (status === "running" ? undefined : summary));
  const figure = useMemo(() => {
    const setting = {
      palette,
      // The latest R-hat comes with the next redraw, and is not worth one of its own while the run goes on.
      summary: resting ?? live.state.summary,
      names: preset.target.names,
      unit: preset.ensembles > 1 ? "ensemble" : "walker",
    };
    const { trace, corner, autocorrelation, ranks, error } = charts ?? {};
    // The link may have changed before the worker's next word.
    if ((trace ?? autocorrelation)?.coordinates.some((j) => j >= setting.names.length)) return undefined;
    return {
      trace: () => trace && ((size: Size) => traceFigure(trace, view.warmup === "hide", setting, size)),
      corner: () => corner && cornerFigure(corner, setting),
      autocorrelation: () => autocorrelation && autocorrelationFigure(autocorrelation, setting),
      ranks: () => ranks && ranksFigure(ranks, setting),
      error: () => error && errorFigure([{ label: preset.lanes[0].entry.name, curve: error }], palette),
      table: () => undefined,
      stages: () => undefined,
    }[kind]();
  }, [kind, charts, resting, palette, preset, view.warmup]);

  if (kind === "stages") return <Stages />;
  return (
    <>
      {kind === "table" ? (
        <SummaryTable />
      ) : (
        <Plot
          key={kind}
          name={CHART_LABELS[kind].name}
          figure={figure}
          waiting={kind === "trace" ? "" : undefined}
        />
      )}
      <footer className="caption aside">
        <span>{CHART_LABELS[kind].hint}</span>
        {kind === "trace" && (
          <label className="checkbox">
            <input
              type="checkbox"
              checked={view.warmup === "hide"}
              onChange={({ target }) => edit({ "view.warmup": target.checked ? "hide" : "show" })}
            />
            Hide warm-up
          </label>
        )}
      </footer>
    </>
  );
}

export function ChartTabs() {
  const {
    view: { chart },
    preset,
  } = useLink();
  const kinds = CHARTS.filter(
    (kind) => kind !== "stages" || kind === chart || preset.lanes[0].traits.schedule.screens,
  );
  function steer(event: KeyboardEvent<HTMLElement>) {
    const shift = { ArrowLeft: kinds.length - 1, ArrowRight: 1 }[event.key];
    if (!shift) return;
    event.preventDefault();
    const next = (kinds.indexOf(chart) + shift) % kinds.length;
    (event.currentTarget.parentElement!.children[next] as HTMLElement).focus();
    edit({ "view.chart": kinds[next] }, { continuous: true });
  }
  return (
    <div role="tablist" className="tabs" aria-label="Chart">
      {kinds.map((kind) => (
        <button
          key={kind}
          role="tab"
          title={CHART_LABELS[kind].name}
          aria-selected={kind === chart}
          tabIndex={kind === chart ? 0 : -1}
          onKeyDown={steer}
          onClick={() => edit({ "view.chart": kind }, { continuous: true })}
        >
          {CHART_LABELS[kind].tab}
        </button>
      ))}
    </div>
  );
}

export function TabbedChart() {
  const { chart } = useLink().view;
  return (
    <section className="card charts" aria-label="Charts">
      <ChartTabs />
      <div role="tabpanel" aria-label={CHART_LABELS[chart].name} className="fill">
        <Chart kind={chart} />
      </div>
    </section>
  );
}
