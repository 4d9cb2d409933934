import { group } from "d3-array";
import type { Data, Layout } from "plotly.js";
import {
  ERRORS,
  headline,
  orderOf,
  solverCalled,
  STUDIES,
  type Errors,
  type Study,
  type StudyPoint,
} from "../../api/lab.ts";
import type { Figure } from "../charts/Plot.tsx";
import type { Palette } from "../state/theme.ts";
import type { Solution } from "./worker.ts";

const errorNames = (errors: Errors) => Object.keys(errors).map((key) => ERRORS[key as keyof Errors]);

/** Errors that hardly change would seem to on a logarithmic axis. */
function errorAxis(title: string, values: number[]): Partial<Layout["yaxis"]> {
  const decades = Math.log10(Math.max(...values) / Math.min(...values.filter((value) => value > 0)));
  return { title: { text: title }, ...(decades < 0.5 ? { rangemode: "tozero" } : { type: "log" }) };
}

/** Plots what the frames hold: a tracked quantity in both solutions if there is one, and otherwise the errors. */
export function historyFigure({ frames, axis }: Solution, { series, ink }: Palette): Figure {
  const { tracked, errors } = frames[0];
  // Rounds that add unknowns are judged by how many they add.
  const growing = axis!.refining && frames.at(-1)!.unknowns > frames[0].unknowns;
  const x = frames.map(({ at, unknowns }) => (growing ? unknowns : at));
  const mode = frames.length > 12 ? "lines" : "lines+markers";
  const xaxis = {
    title: { text: growing ? "Unknowns" : axis!.name },
    ...(axis!.refining && !growing && frames.length <= 12 && { dtick: 1 }),
  };
  if (tracked) {
    const data: Data[] = [
      {
        x,
        y: frames.map((frame) => frame.tracked!.fine),
        name: "fine",
        mode,
        line: { color: ink, dash: "dot" },
      },
      {
        x,
        y: frames.map((frame) => frame.tracked!.coarse),
        name: "multiscale",
        mode,
        line: { color: series[0] },
      },
    ];
    return { data, layout: { showlegend: true, xaxis, yaxis: { title: { text: tracked.name } } } };
  }
  const data = errorNames(errors).map((name, k) => ({
    x,
    y: frames.map((frame) => Object.values(frame.errors)[k]),
    name,
    mode,
    line: { color: series[k] },
  }));
  return {
    data: data as Data[],
    layout: {
      showlegend: true,
      xaxis,
      yaxis: errorAxis(
        "Relative error",
        data.flatMap(({ y }) => y),
      ),
    },
  };
}

export function studyFigure(
  study: Study,
  points: StudyPoint[],
  values: number[],
  { series }: Palette,
): Figure | undefined {
  const solved = points.filter(({ summary }) => summary);
  if (solved.length === 0) return undefined;
  const placeOf = (value: number) => (study === "blocks" ? 1 / value : value);
  const data = [...group(points, ({ solver }) => solver)].map(([solver, all], k): Data => {
    const own = all.filter(({ summary }) => summary);
    const order = study === "blocks" ? orderOf(own) : undefined;
    const level = all[0].value === null;
    return {
      // A solver that the key does not affect is a level line.
      x: level ? [values[0], values.at(-1)!].map(placeOf) : own.map(({ value }) => placeOf(value!)),
      y: (level ? [...own, ...own] : own).map(({ summary }) => headline(summary!)),
      name: `${solverCalled(solver).name}${order === undefined ? "" : `, order ${Number(order.toFixed(1))}`}`,
      mode: level ? "lines" : "lines+markers",
      line: { color: series[k], dash: level ? "dot" : "solid" },
    };
  });
  const logarithmic = study === "blocks" || study === "contrast";
  const ticks = study !== "contrast" && {
    tickvals: values.map(placeOf),
    ticktext: values.map((value) => `${study === "blocks" ? "1/" : ""}${value}`),
  };
  return {
    data,
    layout: {
      showlegend: true,
      xaxis: { type: logarithmic ? "log" : "linear", title: { text: STUDIES[study].title }, ...ticks },
      yaxis: errorAxis(
        errorNames(solved[0].summary!.errors)[0],
        solved.map(({ summary }) => headline(summary!)),
      ),
    },
  };
}
