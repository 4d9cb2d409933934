import { useEffect, type ReactNode } from "react";
import { useShortcuts, type Shortcut } from "./controls/shortcuts.ts";
import { Sidebar } from "./controls/Sidebar.tsx";
import { newSeed } from "./controls/Transport.tsx";
import { Drawer, type PageProps } from "./Page.tsx";
import { deferred } from "./parts/deferred.tsx";
import { Notice } from "./parts/Notice.tsx";
import { useLink } from "./state/link.ts";
import { live, useLive } from "./state/live.ts";
import { announceStart } from "./state/start-up.ts";
import { isLive, TransportContext, useRun } from "./state/transport.ts";
import { WatchView } from "./views/WatchView.tsx";

const CUT_SHORT =
  "This link seems to have been cut short, so its last value may be wrong and defaults have filled the rest. To see the sender’s run, ask for it again.";

const filling = (notice?: ReactNode) => <div className="grow">{notice}</div>;

const VIEWS = {
  watch: WatchView,
  step: deferred("This view", async () => (await import("./views/StepView.tsx")).StepView, filling),
  race: deferred("This view", async () => (await import("./views/RaceView.tsx")).RaceView, filling),
  sweep: deferred("This view", async () => (await import("./views/SweepView.tsx")).SweepView, filling),
  reproduce: deferred(
    "This view",
    async () => (await import("./views/ReproduceView.tsx")).ReproduceView,
    filling,
  ),
};

const RunOptions = deferred(
  "The controls",
  async () => (await import("./presenter/RunOptions.tsx")).RunOptions,
);

/** Shows the samplers' views, and the run that they share. */
export function Sampling({ held, lesson, menu, shortcuts: common, open }: PageProps) {
  const link = useLink();
  const { view } = link;
  const transport = useRun(link, held);
  useEffect(() => () => live.load(), []);

  const runStatus = useLive((state) => state.status);
  const engine = useLive((state) => state.engine?.id);
  const runProblems = useLive((state) => state.problems);
  const notices = useLive((state) => state.notices.map(({ message }) => message).join("\n"));
  const problems = link.problems.length > 0 ? link.problems : runProblems;
  const status =
    problems.length > 0
      ? "error"
      : view.mode === "step" && runStatus === "paused" && transport.playing
        ? "running"
        : runStatus;

  const begun = useLive(({ scene }) => scene !== undefined) || status !== "loading" || !isLive(view);
  useEffect(() => void (begun && announceStart()), [begun]);

  const shortcuts: Shortcut[] = [
    { key: " ", cap: "Space", label: "play", act: transport.toggle },
    { key: "ArrowRight", cap: "→", label: "step", act: transport.step },
    { key: "r", cap: "R", label: "reset", act: transport.reset },
    { key: "n", cap: "N", label: "new seed", act: newSeed },
    ...common,
  ];
  useShortcuts(view.layout === "embed" ? [] : shortcuts);

  const CurrentView = VIEWS[view.mode];
  return (
    <TransportContext value={transport}>
      <main data-status={status} data-engine={engine}>
        <div className="lesson-place">{lesson}</div>
        <div className="workspace">
          {problems.map((problem) => (
            <Notice key={problem.message} problem={problem} />
          ))}
          {link.cutShort && <Notice problem={{ message: CUT_SHORT }} mild />}
          {notices &&
            notices.split("\n").map((message) => <Notice key={message} problem={{ message }} mild />)}
          {link.problems.length > 0 ? (
            <p className="card placeholder grow">Nothing runs until this is mended.</p>
          ) : (
            <CurrentView held={held} open={open} />
          )}
        </div>
        <Drawer menu={menu} shortcuts={shortcuts} options={isLive(view) && <RunOptions />}>
          {view.mode !== "reproduce" && <Sidebar onGallery={() => open("gallery")} />}
        </Drawer>
      </main>
    </TransportContext>
  );
}
