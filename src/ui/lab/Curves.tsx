import { Play, Square } from "lucide-react";
import { useMemo } from "react";
import {
  comparableSolvers,
  COMPARED_SOLVERS_KEY,
  STUDIES,
  varies,
  type Case,
  type Study,
  type StudyPoint,
} from "../../api/lab.ts";
import { Plot } from "../charts/Plot.tsx";
import { Button } from "../parts/Button.tsx";
import { usePresenting } from "../state/layout.ts";
import { edit } from "../state/link.ts";
import { usePalette } from "../state/theme.ts";
import { historyFigure, studyFigure } from "./figures.ts";
import type { LabJob } from "./job.ts";
import type { Solution } from "./worker.ts";

const TABS: Record<Study, string> = {
  blocks: "H",
  modes: "Functions",
  layers: "Layers",
  contrast: "Contrast",
};

export type StudyJob = LabJob<StudyPoint[], StudyPoint[]>;

function StudyBar({ job, points, total }: { job: StudyJob; points: StudyPoint[]; total: number }) {
  const refused = points.filter(({ refusal }) => refusal);
  const resumes = job.status === "paused" && points.length > 0;
  if (job.status === "done") {
    return (
      refused.length > 0 && (
        <details className="caption">
          <summary>
            {refused.length} of {total} could not be solved
          </summary>
          {refused.map(({ solver, value, refusal }) => (
            <p key={`${solver} ${value}`}>
              {solver} at {value ?? "any value"}: {refusal}
            </p>
          ))}
        </details>
      )
    );
  }
  return (
    <div className="transport">
      {job.status === "running" ? (
        <Button icon={Square} label="Cancel the study" text="never" onClick={job.cancel} />
      ) : (
        <Button
          icon={Play}
          label={resumes ? "Continue the study" : "Run the study"}
          text="never"
          onClick={resumes ? job.resume : job.restart}
        />
      )}
      <div className="progress">
        <span>
          <b>{points.length}</b> of {total} solves
        </span>
        <progress value={points.length} max={total} aria-label="Solves done" />
      </div>
    </div>
  );
}

export function StudyTabs({ chosen, solution }: { chosen: Case; solution?: Solution }) {
  const { study, comparedSolvers, solver } = chosen;
  const hasHistory = solution !== undefined && solution.frames.length > 1;
  const offered = (Object.keys(TABS) as Study[]).filter((each) =>
    [solver.entry.id, ...comparableSolvers(chosen, each)].some((id) => varies(each, id)),
  );
  // Solvers that were picked by hand stay.
  const picked =
    comparedSolvers.length > 0 &&
    (!study || String(comparedSolvers) !== String(comparableSolvers(chosen, study)));
  const begin = (each: Study) =>
    edit({
      study: each,
      [COMPARED_SOLVERS_KEY]: (picked ? comparedSolvers : comparableSolvers(chosen, each)).join(),
    });
  return (
    <div className="tabs" role="group" aria-label="Draw the error against">
      {(hasHistory || study) && (
        <button
          aria-current={!study}
          onClick={() => edit({ study: undefined, ...(!picked && { [COMPARED_SOLVERS_KEY]: undefined }) })}
        >
          {hasHistory ? "History" : "None"}
        </button>
      )}
      {offered.map((each) => (
        <button key={each} aria-current={each === study} onClick={() => begin(each)}>
          {TABS[each]}
        </button>
      ))}
    </div>
  );
}

const NO_POINTS: StudyPoint[] = [];

/** Shows the history of the case, or a study of its convergence. */
export function Curves({
  chosen,
  solution,
  job,
  total,
}: {
  chosen: Case;
  solution?: Solution;
  job: StudyJob;
  total: number;
}) {
  const { study } = chosen;
  const presenting = usePresenting();
  const palette = usePalette();
  const points = job.value ?? job.progress ?? NO_POINTS;
  const hasHistory = solution !== undefined && solution.frames.length > 1;
  const figure = useMemo(
    () =>
      study
        ? studyFigure(study, points, STUDIES[study].values(chosen), palette)
        : hasHistory
          ? historyFigure(solution, palette)
          : undefined,
    [study, points, chosen, palette, hasHistory, solution],
  );
  return (
    <section className="card charts" aria-label="Convergence">
      {!presenting && <StudyTabs chosen={chosen} solution={solution} />}
      <Plot
        name={study ? `Error against ${study}` : "History"}
        figure={figure}
        waiting={
          study
            ? ""
            : "Choose one of these, and see how the error depends on it, for this solver and its rivals."
        }
      />
      {study && <StudyBar job={job} points={points} total={total} />}
    </section>
  );
}
