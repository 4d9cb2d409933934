import { REFERENCES } from "../../entries/references.ts";
import type { Summary } from "../../runtime/summary.ts";
import { meanOf, summaryOf, type Estimate } from "./measure.ts";
import type { Reproduction } from "./reproduction.ts";

type Filter = "pf-bootstrap" | "pf-guided" | "pf-tempered" | "pf-guided-tempered" | "enkf";
type Figure = "stages" | "ess" | "error";

const runs = new Map<Filter, Promise<Summary>>();

async function figureOf(filter: Filter, figure: Figure): Promise<Estimate> {
  if (!runs.has(filter)) runs.set(filter, summaryOf(`target=stochastic-ns&sampler=${filter}&steps=5`));
  return meanOf((await runs.get(filter)!).filter!.map((observation) => observation[figure]!));
}

/** The paper's are means over the five observations of Table 1. `under` is a bound, or a share of another filter's figure. */
const ROWS: { filter: Filter; figure: Figure; paper: number; under?: [share: number, of?: Filter] }[] = [
  { filter: "pf-tempered", figure: "stages", paper: 8.2 },
  { filter: "pf-guided-tempered", figure: "stages", paper: 4.6, under: [0.7, "pf-tempered"] },
  { filter: "pf-bootstrap", figure: "ess", paper: 1.04, under: [3] },
  { filter: "pf-guided", figure: "ess", paper: 1.73 },
  { filter: "pf-bootstrap", figure: "error", paper: 0.99 },
  { filter: "pf-guided", figure: "error", paper: 0.39 },
  { filter: "pf-tempered", figure: "error", paper: 0.32, under: [0.5, "pf-bootstrap"] },
  { filter: "pf-guided-tempered", figure: "error", paper: 0.22, under: [0.5, "pf-bootstrap"] },
  { filter: "enkf", figure: "error", paper: 0.66 },
];

export const filters: Reproduction = {
  name: "filters",
  title: "Guiding and tempering a particle filter",
  reference: REFERENCES.ponsLlopis2018,
  quantity: "tempering stages, effective particles, or error",
  axis: "log",
  method:
    "Experiment A, with wavenumbers up to 5 where the paper has 64, and its noise variance over 4π², without which no filter could reach its errors. " +
    "Guiding must cut the stages by 30%, the bootstrap must collapse, and tempering must halve its error. This flow is nearly linear, so the EnKF does well.",
  experiments: ROWS.map(({ filter, figure, paper, under }) => async () => {
    const own = await figureOf(filter, figure);
    const bound = under && under[0] * (under[1] ? (await figureOf(under[1], figure)).ours : 1);
    return {
      series: filter,
      setting: figure,
      paper,
      ...own,
      reproduced: bound === undefined ? null : own.ours < bound,
    };
  }),
};
