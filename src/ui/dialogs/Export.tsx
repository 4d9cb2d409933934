import Papa from "papaparse";
import { useState } from "react";
import { messageOf } from "../../api/links.ts";
import { figures, tables } from "../charts/registry.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import { useLink } from "../state/link.ts";
import { live, useLive } from "../state/live.ts";
import { laneNames, whole } from "../../api/views.ts";
import { Dialog, type Closable } from "./Dialog.tsx";
import { download, rasterised } from "./download.ts";

/** A spreadsheet would run a text that looks like a formula. */
const CSV = { escapeFormulae: true, newline: "\n" };

export function Export({ onClose }: Closable) {
  const { preset } = useLink();
  const lanes = useLive(({ frames }) => frames?.length ?? 0);
  const hasDraws = useLive(({ summary }) => (summary?.steps ?? 0) >= preset.thin);
  const [news, setNews] = useState<string>();
  const fileName = (what: string, extension: string) =>
    `${preset.target.entry.id}-${what}.${extension}`.toLowerCase().replace(/[^\w.]+/g, "-");

  async function saveDraws(format: "csv" | "npz", lane: number) {
    const result = await live.ask((session) => session.exportDraws(format, lane));
    if (!result) return;
    download(fileName(preset.lanes[lane].entry.id, format), result.blob);
    if (!result.complete)
      setNews(
        `The page keeps only part of a long run: this file has ${whole(result.walkers)} walkers of each ensemble, at one iteration in ${whole(result.thin)}. For every draw, give the link in the file to walkerlab run with --out.`,
      );
  }
  const saveSummary = async () =>
    download(
      fileName("summary", "json"),
      JSON.stringify(await window.walkerlab.summary(), null, 2),
      "application/json",
    );

  const rows: { title: string; disabled?: boolean; formats: Record<string, () => Promise<void>> }[] = [
    ...laneNames(preset.lanes)
      .slice(0, lanes)
      .map((name, lane) => ({
        title: lanes > 1 ? `Draws of lane ${lane + 1}, ${name}` : "Draws",
        disabled: !hasDraws,
        formats: { CSV: () => saveDraws("csv", lane), NPZ: () => saveDraws("npz", lane) },
      })),
    ...(lanes > 0 ? [{ title: "Summary", formats: { JSON: saveSummary } }] : []),
    ...Array.from(tables.keys(), (title) => ({
      title,
      // A job may have gone on since this dialog opened.
      formats: {
        CSV: async () =>
          download(fileName(title, "csv"), `${Papa.unparse(tables.get(title)!, CSV)}\n`, "text/csv"),
        JSON: async () =>
          download(fileName(title, "json"), JSON.stringify(tables.get(title), null, 2), "application/json"),
      },
    })),
    ...Array.from(figures, ([title, toSvg]) => ({
      title,
      formats: {
        PNG: async () => download(fileName(title, "png"), await rasterised(await toSvg())),
        SVG: async () => download(fileName(title, "svg"), await toSvg(), "image/svg+xml"),
      },
    })),
  ];
  return (
    <Dialog title="Export" onClose={onClose}>
      <p className="about">
        Draws and summaries leave out warm-up, and hold the link that repeats their run. The figures are those
        now on the page.
      </p>
      {news && <Notice mild problem={{ message: news }} />}
      <ul className="rows">
        {rows.map(({ title, disabled, formats }) => (
          <li key={title}>
            <span>
              {title}
              {disabled && <span className="caption"> (none until warm-up ends)</span>}
            </span>
            {Object.entries(formats).map(([format, save]) => (
              <Button
                key={format}
                label={format}
                aria-label={`${title} as ${format}`}
                disabled={disabled}
                onClick={() =>
                  save().catch((error) => setNews(`That could not be exported: ${messageOf(error)}`))
                }
              />
            ))}
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
