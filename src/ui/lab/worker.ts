/** This is the lab's worker. It is cancelled by being ended, and otherwise keeps its last basis for inspection. */
import { expose } from "comlink";
import { watchingSetUp, type SetUp } from "../../api/runs.ts";
import {
  caseOf,
  inspect,
  planOf,
  solveCase,
  solvePoint,
  type Functions,
  type Outcome,
  type Site,
  type SolveSummary,
  type StudyPoint,
} from "../../api/lab.ts";
import { isOutOfMemory, problemsOf, type Problem } from "../../api/links.ts";

export interface Solution extends Omit<Outcome, "functions"> {
  summary: SolveSummary;
}

/** Problems come back as data, since an error would lose its remedy on the way. */
export interface Reply<T> {
  value?: T;
  problems?: Problem[];
}

const REPORT_MS = 80;
let latest: Functions | undefined;

function replying<T>(work: () => T): Reply<T> {
  try {
    return { value: work() };
  } catch (error) {
    const message = "The browser has too little memory for this case. Take fewer cells.";
    return {
      problems: isOutOfMemory(error) ? [{ message }] : problemsOf(error),
    };
  }
}

const api = {
  solve(link: string, report: (progress: SetUp) => void): Reply<Solution> {
    let due = 0;
    const throttled = (progress: SetUp) => {
      if (performance.now() < due) return;
      due = performance.now() + REPORT_MS;
      report(progress);
    };
    latest = undefined;
    return replying(() => {
      const { summary, outcome } = watchingSetUp(throttled, () => solveCase(caseOf(link)));
      const { functions, ...plain } = outcome;
      latest = functions;
      return { ...plain, summary };
    });
  },
  inspect: (block: Site) => latest && inspect(latest, block),
  /** `known` are the first points, from before the study was interrupted. */
  study: (
    link: string,
    report: (points: StudyPoint[]) => void,
    known: StudyPoint[] = [],
  ): Reply<StudyPoint[]> =>
    replying(() => {
      const points = [...known];
      for (const run of planOf(caseOf(link)).slice(known.length)) {
        points.push(solvePoint(run));
        report(points);
      }
      return points;
    }),
};

export type LabApi = typeof api;

expose(api);
