import { readPoints } from "../api/files.ts";
import { presetOf } from "../api/links.ts";
import { evaluatePreset, type Evaluation } from "../api/runs.ts";
import { digits } from "../api/views.ts";
import { tableOf } from "./report.ts";
import { settingsOf, tellReading, textOf } from "./inputs.ts";
import type { Flags } from "./run.ts";
import { print, printable } from "./terminal.ts";

/** The table shows this many values of a list. */
const SHOWN = 4;

function listText(values: number[] | null): string {
  if (!values) return "none";
  return [...values.slice(0, SHOWN).map(digits(6)), ...(values.length > SHOWN ? ["…"] : [])].join(" ");
}

function evaluationsText(rows: Evaluation[]): string {
  const lists = (["gradient", "prediction"] as const).filter((key) => rows.some((row) => row[key]));
  const numbered = rows.map((row, k) => ({ ...row, point: k + 1 }));
  const table = tableOf<(typeof numbered)[number]>(
    [
      { title: "point", cell: ({ point }) => String(point) },
      { title: "log density", cell: ({ logDensity }) => String(logDensity) },
      ...lists.map((key) => ({ title: key, cell: (row: Evaluation) => listText(row[key]) })),
    ],
    numbered,
  );
  const cut = rows.some((row) => lists.some((key) => (row[key]?.length ?? 0) > SHOWN));
  return cut ? `${table}\n\nAdd --json for every value.` : table;
}

export function evaluate(link: string, file: string, flags: Flags): void {
  const preset = presetOf(settingsOf(link, flags));
  const { points, notices } = readPoints(file, textOf(file)!, preset.target);
  tellReading(preset, true);
  for (const notice of notices) console.error(printable(`${file}: ${notice}`));
  print(evaluatePreset(preset, points), flags.json, evaluationsText);
}
