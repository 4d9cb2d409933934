import { lazy, Suspense, useEffect, useState, type ComponentType } from "react";
import type { Shortcut } from "./controls/shortcuts.ts";
import type { Closable } from "./dialogs/Dialog.tsx";
import { Export } from "./dialogs/Export.tsx";
import { Gallery } from "./dialogs/Gallery.tsx";
import { Lessons } from "./dialogs/Lessons.tsx";
import { Presets } from "./dialogs/Presets.tsx";
import { Share } from "./dialogs/Share.tsx";
import { Header, togglePresenter, type DialogName } from "./Header.tsx";
import type { PageProps } from "./Page.tsx";
import { Notice } from "./parts/Notice.tsx";
import { Sampling } from "./Sampling.tsx";
import { addressOf, amended, useLink } from "./state/link.ts";
import { PaletteContext, useTheme } from "./state/theme.ts";
import { UpdateToast } from "./UpdateToast.tsx";
import { LessonCard, lessonOf, openLesson } from "./views/LessonCard.tsx";

const DIALOGS = { gallery: Gallery, lessons: Lessons, presets: Presets, export: Export, share: Share };

const Unloaded = () => (
  <main data-status="error">
    <div className="workspace">
      <Notice
        problem={{
          message: "The solver lab could not be loaded. Check the connection, and reload the page.",
        }}
      />
    </div>
  </main>
);

const Lab = lazy<ComponentType<PageProps & { exporting?: Closable }>>(async () => ({
  default: await import("./lab/Lab.tsx").then(
    (lab) => lab.Lab,
    () => Unloaded,
  ),
}));

export function App() {
  const { view, title, lab } = useLink();
  const theme = useTheme();
  const [dialog, setDialog] = useState<DialogName>();
  const [predictions, setPredictions] = useState<Record<string, number>>({});
  const lesson = lessonOf(view);
  const question = `${view.lesson} ${view.part}`;
  useEffect(() => void (document.title = `${title} · Walkerlab`), [title]);

  const turn = (by: number) => () =>
    lesson?.lesson.parts[lesson.part - 1 + by] && openLesson(lesson.lesson, lesson.part + by, view);
  const shortcuts: Shortcut[] = [
    { key: "q", cap: "Q", label: "QR code", act: () => setDialog("share") },
    { key: "p", cap: "P", label: "presenter", act: () => togglePresenter(view) },
    ...(lesson
      ? [
          { key: "PageDown", cap: "PgDn", label: "next part", act: turn(1) },
          { key: "PageUp", cap: "PgUp", label: "back", act: turn(-1) },
        ]
      : []),
  ];
  const page = {
    shortcuts,
    open: setDialog,
    held: lesson !== undefined && !(question in predictions),
    lesson: lesson && (
      <LessonCard
        {...lesson}
        prediction={predictions[question]}
        onPredict={(choice) => setPredictions({ ...predictions, [question]: choice })}
      />
    ),
  };

  // The lab has other things to export.
  const labExport = lab && dialog === "export";
  const [CurrentDialog, close] = [dialog && !labExport && DIALOGS[dialog], () => setDialog(undefined)];
  return (
    <PaletteContext value={theme.palette}>
      <div className={`app ${view.layout}`}>
        {view.layout !== "embed" && <Header open={setDialog} toggleTheme={theme.toggle} />}
        {lab ? (
          <Suspense fallback={<main data-status="loading" />}>
            <Lab {...page} exporting={labExport ? { onClose: close } : undefined} />
          </Suspense>
        ) : (
          <Sampling {...page} />
        )}
        {view.layout === "embed" && (
          <footer className="caption credit">
            <span>{title}</span>
            <a
              href={addressOf(
                amended({ "view.layout": undefined, "view.panels": undefined, "view.controls": undefined }),
              )}
              target="_blank"
              rel="noreferrer"
            >
              Open in Walkerlab
            </a>
          </footer>
        )}
        {CurrentDialog && <CurrentDialog onClose={close} />}
        <UpdateToast />
      </div>
    </PaletteContext>
  );
}
