/** This is the solver lab. It is loaded only when it is opened, and brings its own reading of links. */
import { useMemo, useState } from "react";
import type { SetUp } from "../../api/runs.ts";
import {
  editedCase,
  mediumFor,
  normalisedCase,
  planOf,
  resolveCase,
  serialiseCase,
  type Case,
  type Site,
  type StudyPoint,
} from "../../api/lab.ts";
import { formatLink } from "../../api/links.ts";
import { useShortcuts, type Shortcut } from "../controls/shortcuts.ts";
import type { Closable } from "../dialogs/Dialog.tsx";
import { release } from "../lesson/progress.ts";
import { Drawer, type PageProps } from "../Page.tsx";
import { Notice } from "../parts/Notice.tsx";
import { usePresenting, useShows } from "../state/layout.ts";
import { readLabLinksWith, useLink } from "../state/link.ts";
import { Bar } from "./Bar.tsx";
import { Block } from "./Block.tsx";
import { Controls } from "./Controls.tsx";
import { Curves, StudyTabs } from "./Curves.tsx";
import { useLabJob } from "./job.ts";
import "./lab.css";
import { LabExport } from "./LabExport.tsx";
import { Maps } from "./Maps.tsx";
import { usePlayback } from "./playback.ts";
import { Results } from "./Results.tsx";
import type { Solution } from "./worker.ts";

readLabLinksWith({
  normalised: normalisedCase,
  edited: editedCase,
  describe(settings) {
    const { chosen, problems, defaults } = resolveCase(settings);
    return {
      problems,
      defaults,
      title: `${chosen.solver.entry.name} on ${chosen.problem.entry.name.toLowerCase()}`,
    };
  },
});

/** The study waits for the case, so that the two never compete for a core and spoil each other's times. */
function useJobs(chosen: Case, sound: boolean, held: boolean) {
  const { view } = useLink();
  const runnable = sound && !held;
  const link = formatLink(serialiseCase({ ...chosen, study: undefined, comparedSolvers: [] }));
  const job = useLabJob<Solution, SetUp>(runnable ? link : undefined, (api, report) =>
    api.solve(link, report),
  );
  // A study's plan does not change with the key that it varies.
  const plan = useMemo(() => (runnable && chosen.study ? planOf(chosen) : []), [chosen, runnable]);
  const study = useLabJob<StudyPoint[], StudyPoint[]>(
    plan.length > 0 ? `${chosen.study} ${JSON.stringify(plan)}` : undefined,
    (api, report, known) => api.study(formatLink(serialiseCase(chosen)), report, known),
    job.status !== "running",
  );
  // Asked to run while a prediction is awaited, they go ahead without one.
  const waiting = held && { restart: () => release(view) };
  return { job: { ...job, ...waiting }, study: { ...study, ...waiting }, total: plan.length };
}

export function Lab({
  held,
  lesson,
  menu,
  shortcuts: common,
  exporting,
}: PageProps & { exporting?: Closable }) {
  const { settings, view, problems: mistakes } = useLink();
  const shows = useShows();
  const presenting = usePresenting();
  const sound = mistakes.length === 0;
  const chosen = useMemo(() => resolveCase(settings).chosen, [settings]);
  const kappa = useMemo(() => (sound ? mediumFor(chosen).kappa : undefined), [chosen, sound]);
  const { job, study, total } = useJobs(chosen, sound, held);
  const solution = job.value;
  const playback = usePlayback(solution);
  const { frame } = playback;

  // The choice is kept as a place in the square, so that it outlasts a change of blocks.
  const [place, setPlace] = useState<Site>([0.45, 0.4]);
  const { N } = chosen.grid;
  const block: Site = [Math.floor(N * place[0]), Math.floor(N * place[1])];
  const [wanted, setWanted] = useState<string>();
  const pictures = solution?.frames[0].pictures ?? [];
  const quantity = Math.max(
    0,
    pictures.findIndex(({ name }) => name === wanted),
  );

  const shortcuts: Shortcut[] = [
    { key: " ", cap: "Space", label: "play", act: job.status === "paused" ? job.restart : playback.toggle },
    { key: "ArrowLeft", cap: "←", label: "earlier", act: () => playback.seek(frame - 1) },
    { key: "ArrowRight", cap: "→", label: "later", act: () => playback.seek(frame + 1) },
    { key: "r", cap: "R", label: "solve again", act: job.restart },
    ...common,
  ];
  useShortcuts(view.layout === "embed" ? [] : shortcuts);

  // The presenter has one chart: the curves if there are any, and otherwise the basis.
  const plotted = Boolean(chosen.study) || (solution?.frames.length ?? 0) > 1;
  const problems = [...mistakes, ...job.problems, ...study.problems];
  const status = problems.length > 0 ? "error" : study.status === "running" ? "running" : job.status;
  return (
    <main data-status={status} data-engine="cpu">
      <div className="lesson-place">{lesson}</div>
      <div className="workspace">
        {problems.map((problem) => (
          <Notice key={problem.message} problem={problem} />
        ))}
        {kappa ? (
          <div className="view panorama lab">
            <section className="card theatre" aria-label="Solutions">
              <Maps
                {...{ chosen, kappa, solution, frame, quantity, block }}
                onBlock={([I, J]) => setPlace([(I + 0.5) / N, (J + 0.5) / N])}
              />
              {(shows("transport") || job.status === "running") && (
                <Bar {...{ job, held, playback, quantity }} onQuantity={(k) => setWanted(pictures[k].name)} />
              )}
            </section>
            <div className="column">
              {shows("stats") && <Results solution={solution} frame={frame} />}
              {shows("stats") && !(presenting && plotted) && <Block job={job} block={block} blocks={N} />}
              {shows("error") && (!presenting || plotted) && (
                <Curves chosen={chosen} solution={solution} job={study} total={total} />
              )}
            </div>
          </div>
        ) : (
          <p className="card placeholder grow">Nothing is solved until this is mended.</p>
        )}
      </div>
      <Drawer menu={menu} shortcuts={shortcuts} options={<StudyTabs chosen={chosen} solution={solution} />}>
        {(presenting || shows("settings")) && <Controls chosen={chosen} />}
      </Drawer>
      {exporting && (
        <LabExport {...exporting} {...{ kappa, solution, frame }} points={study.value ?? study.progress} />
      )}
    </main>
  );
}
