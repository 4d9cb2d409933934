import { group } from "d3-array";
import { watchingSetUp } from "../api/runs.ts";
import {
  caseOf,
  errorRows,
  errorText,
  headline,
  metricRows,
  orderOf,
  PHASES,
  planOf,
  secondsText,
  serialiseCase,
  solveCase,
  solvePoint,
  solverCalled,
  type Case,
  type SolveSummary,
  type StudyPoint,
} from "../api/lab.ts";
import { formatLink } from "../api/links.ts";
import { digits, percent, whole, type Column } from "../api/views.ts";
import { tableOf } from "./report.ts";
import { print, progressLine } from "./terminal.ts";

const MAX_ROWS = 12;

function historyText({ axis, history }: SolveSummary): string[] {
  if (axis === null) return [];
  const stride = Math.ceil(history.length / MAX_ROWS);
  const columns: Column<SolveSummary["history"][number]>[] = [
    { title: axis, cell: ({ at }) => String(Number(at.toPrecision(4))) },
    { title: "Unknowns", cell: ({ unknowns }) => whole(unknowns) },
    ...errorRows(history[0].errors).map(([title], k) => ({
      title,
      cell: ({ errors }: (typeof history)[number]) => errorRows(errors)[k][1],
    })),
  ];
  return [
    "",
    tableOf(
      columns,
      history.filter((_, k) => (history.length - 1 - k) % stride === 0),
    ),
  ];
}

function summaryText(summary: SolveSummary): string {
  const { link, solver, unknowns, errors, seconds, facts } = summary;
  const rows = [
    ["Unknowns", `${whole(unknowns.coarse)} for ${whole(unknowns.fine)}`],
    ...errorRows(errors),
    ...metricRows(facts),
    ...Object.entries(PHASES).map(([phase, title]) => [
      title,
      secondsText(seconds[phase as keyof typeof PHASES]),
    ]),
  ];
  const columns = [solverCalled(solver).name, ""].map((title, k) => ({
    title,
    cell: (row: string[]) => row[k],
  }));
  return [link, "", tableOf(columns, rows), ...historyText(summary)].join("\n");
}

function studyText({ link, study, points }: { link: string; study: string; points: StudyPoint[] }): string {
  const solved = (title: string, cell: (summary: SolveSummary) => string) => ({
    title,
    cell: ({ summary }: StudyPoint) => (summary ? cell(summary) : "–"),
  });
  const columns: Column<StudyPoint>[] = [
    { title: "Solver", cell: ({ solver }) => solver },
    { title: study, cell: ({ value }) => String(value ?? "any") },
    solved("Unknowns", ({ unknowns }) => whole(unknowns.coarse)),
    solved("Error", (summary) => errorText(headline(summary))),
    solved("Offline", ({ seconds }) => secondsText(seconds.offline)),
    solved("Online", ({ seconds }) => secondsText(seconds.online)),
  ];
  const orders =
    study === "blocks"
      ? [...group(points, ({ solver }) => solver)].map(
          ([solver, own]) => `${solver} has order ${digits(2)(orderOf(own))} in H.`,
        )
      : [];
  const refusals = points
    .filter(({ refusal }) => refusal)
    .map(({ solver, value, refusal }) => `${solver} at ${value ?? "any"}: ${refusal}`);
  return [link, "", tableOf(columns, points), ...orders, ...refusals].join("\n");
}

function studyOf(chosen: Case, show: (text: string) => void) {
  const points = planOf(chosen).map((run, k, plan) => {
    show(`Solve ${k + 1} of ${plan.length}`);
    return solvePoint(run);
  });
  return { link: formatLink(serialiseCase(chosen)), study: chosen.study!, points };
}

export function solve(link: string, json?: boolean): void {
  const chosen = caseOf(link);
  const progress = progressLine();
  const watched = <T>(work: () => T) => {
    try {
      return watchingSetUp(
        chosen.study ? undefined : ({ label, share }) => progress.show(`${label}: ${percent(share)}`),
        work,
      );
    } finally {
      progress.clear();
    }
  };
  if (chosen.study)
    print(
      watched(() => studyOf(chosen, progress.show)),
      json,
      studyText,
    );
  else
    print(
      watched(() => solveCase(chosen).summary),
      json,
      summaryText,
    );
}
