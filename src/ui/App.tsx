import { useEffect, useState } from "react";
import { edited } from "../run/edits.ts";
import { useShortcuts, type Shortcut } from "./controls/shortcuts.ts";
import { Sidebar } from "./controls/Sidebar.tsx";
import { newSeed } from "./controls/Transport.tsx";
import { Export } from "./dialogs/Export.tsx";
import { Gallery } from "./dialogs/Gallery.tsx";
import { Lessons } from "./dialogs/Lessons.tsx";
import { Presets } from "./dialogs/Presets.tsx";
import { Share } from "./dialogs/Share.tsx";
import { Header, togglePresenter, type DialogName } from "./Header.tsx";
import { Notice } from "./parts/Notice.tsx";
import { QrCode } from "./parts/QrCode.tsx";
import { addressOf, useLink } from "./state/link.ts";
import { useLive } from "./state/live.ts";
import { PaletteContext, useTheme } from "./state/theme.ts";
import { TransportContext, useRun } from "./state/transport.ts";
import { UpdateToast } from "./UpdateToast.tsx";
import { LessonCard, lessonOf, openLesson } from "./views/LessonCard.tsx";
import { RaceView } from "./views/RaceView.tsx";
import { ReproduceView } from "./views/ReproduceView.tsx";
import { StepView } from "./views/StepView.tsx";
import { SweepView } from "./views/SweepView.tsx";
import { WatchView } from "./views/WatchView.tsx";

const DIALOGS = { gallery: Gallery, lessons: Lessons, presets: Presets, export: Export, share: Share };
const VIEWS = {
  watch: WatchView,
  step: StepView,
  race: RaceView,
  sweep: SweepView,
  reproduce: ReproduceView,
};

export function App() {
  const link = useLink();
  const { view, preset, settings } = link;
  const theme = useTheme();
  const [dialog, setDialog] = useState<DialogName>();
  const [predictions, setPredictions] = useState<Record<string, number>>({});
  const lesson = lessonOf(view);
  const question = `${view.lesson} ${view.part}`;
  const held = lesson !== undefined && !(question in predictions);
  const transport = useRun(link, held);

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

  const title = `${preset.lanes.map(({ entry }) => entry.name).join(" against ")} on ${preset.target.entry.name}`;
  useEffect(() => void (document.title = `${title} · Walkerlab`), [title]);

  const turn = (by: number) => () =>
    lesson?.lesson.parts[lesson.part - 1 + by] && openLesson(lesson.lesson, lesson.part + by, view);
  const shortcuts: Shortcut[] = [
    { key: " ", cap: "Space", label: "play", act: transport.toggle },
    { key: "ArrowRight", cap: "→", label: "step", act: transport.step },
    { key: "r", cap: "R", label: "reset", act: transport.reset },
    { key: "n", cap: "N", label: "new seed", act: newSeed },
    { key: "q", cap: "Q", label: "QR code", act: () => setDialog("share") },
    { key: "p", cap: "P", label: "presenter", act: () => togglePresenter(view) },
    ...(lesson
      ? [
          { key: "PageDown", cap: "PgDn", label: "next part", act: turn(1) },
          { key: "PageUp", cap: "PgUp", label: "back", act: turn(-1) },
        ]
      : []),
  ];
  useShortcuts(view.layout === "embed" ? [] : shortcuts);

  const [CurrentView, CurrentDialog] = [VIEWS[view.mode], dialog && DIALOGS[dialog]];
  return (
    <PaletteContext value={theme.palette}>
      <TransportContext value={transport}>
        <div className={`app ${view.layout}`}>
          {view.layout !== "embed" && <Header open={setDialog} toggleTheme={theme.toggle} />}
          <main data-status={status} data-engine={engine}>
            <div className="workspace">
              {problems.map((problem) => (
                <Notice key={problem.message} problem={problem} />
              ))}
              {notices &&
                notices.split("\n").map((message) => <Notice key={message} problem={{ message }} mild />)}
              {lesson && (
                <LessonCard
                  {...lesson}
                  prediction={predictions[question]}
                  onPredict={(choice) => setPredictions({ ...predictions, [question]: choice })}
                />
              )}
              {link.problems.length > 0 ? (
                <p className="card placeholder grow">Nothing runs until this is mended.</p>
              ) : (
                <CurrentView held={held} />
              )}
            </div>
            {view.mode !== "reproduce" && (
              <Sidebar onGallery={() => setDialog("gallery")}>
                {view.layout === "presenter" && (
                  <>
                    <ul className="keys">
                      {shortcuts.map(({ cap, label }) => (
                        <li key={cap}>
                          <kbd>{cap}</kbd> {label}
                        </li>
                      ))}
                    </ul>
                    <QrCode />
                  </>
                )}
              </Sidebar>
            )}
          </main>
          {view.layout === "embed" && (
            <footer className="caption credit">
              <span>{title}</span>
              <a
                href={addressOf(
                  edited(settings, {
                    "view.layout": undefined,
                    "view.panels": undefined,
                    "view.controls": undefined,
                  }),
                )}
                target="_blank"
                rel="noreferrer"
              >
                Open in Walkerlab
              </a>
            </footer>
          )}
          {CurrentDialog && <CurrentDialog onClose={() => setDialog(undefined)} />}
          <UpdateToast />
        </div>
      </TransportContext>
    </PaletteContext>
  );
}
