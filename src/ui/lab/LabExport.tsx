import { group } from "d3-array";
import { useState } from "react";
import { messageOf } from "../../api/links.ts";
import type { StudyPoint } from "../../api/lab.ts";
import { figures } from "../charts/registry.ts";
import { Dialog, type Closable } from "../dialogs/Dialog.tsx";
import { download, rasterised } from "../dialogs/download.ts";
import { Button } from "../parts/Button.tsx";
import { Notice } from "../parts/Notice.tsx";
import type { Solution } from "./worker.ts";

/** The file has a row for each cell. */
function cellsCsv(kappa: Float64Array, { frames }: Solution, frame: number): string {
  const n = Math.sqrt(kappa.length);
  const { pictures } = frames[frame];
  const head = ["x", "y", "kappa", ...pictures.flatMap(({ name }) => [`fine ${name}`, `multiscale ${name}`])];
  const rows = Array.from(kappa, (value, cell) => [
    ((cell % n) + 0.5) / n,
    (Math.floor(cell / n) + 0.5) / n,
    value,
    ...pictures.flatMap(({ fine, coarse }) => [fine[cell], coarse[cell]]),
  ]);
  return `${[head, ...rows].join("\n")}\n`;
}

interface Props extends Closable {
  kappa?: Float64Array;
  solution?: Solution;
  frame: number;
  points?: StudyPoint[];
}

export function LabExport({ kappa, solution, frame, points, onClose }: Props) {
  const [trouble, setTrouble] = useState<string>();
  const json = (value: unknown) => JSON.stringify(value, null, 2);
  type File = [title: string, format: string, content: () => string | Promise<string | Blob>];
  const files = [
    solution && ["Summary", "JSON", () => json(solution.summary)],
    solution && kappa && ["Cells, as now shown", "CSV", () => cellsCsv(kappa, solution, frame)],
    points && ["Study", "JSON", () => json(points)],
    ...[...figures].flatMap(([title, toSvg]) => [
      [title, "PNG", async () => rasterised(await toSvg())],
      [title, "SVG", toSvg],
    ]),
  ].filter(Boolean) as File[];
  async function save([title, format, content]: File) {
    const name = `${solution?.summary.solver ?? "solver"}-${title}`.toLowerCase().match(/\w+/g)!.join("-");
    download(`${name}.${format.toLowerCase()}`, await content());
  }
  return (
    <Dialog title="Export" onClose={onClose}>
      {trouble && <Notice mild problem={{ message: `That could not be exported: ${trouble}` }} />}
      <ul className="rows">
        {[...group(files, ([title]) => title)].map(([title, own]) => (
          <li key={title}>
            <span>{title}</span>
            {own.map((file) => (
              <Button
                key={file[1]}
                label={file[1]}
                aria-label={`${title} as ${file[1]}`}
                onClick={() => save(file).catch((error) => setTrouble(messageOf(error)))}
              />
            ))}
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
