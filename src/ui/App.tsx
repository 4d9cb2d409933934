import { useEffect, useState, type ReactNode } from "react";
import type { Shortcut } from "./controls/shortcuts.ts";
import { Header, Menu, togglePresenter, type DialogName } from "./Header.tsx";
import { useLesson } from "./lesson/use-lesson.tsx";
import { Drop } from "./model/Drop.tsx";
import { deferred } from "./parts/deferred.tsx";
import { Sampling } from "./Sampling.tsx";
import { addressOf, amended, useLink } from "./state/link.ts";
import { announceStart, started } from "./state/start-up.ts";
import { PaletteContext, useTheme } from "./state/theme.ts";

const toast = (notice?: ReactNode) => notice && <div className="toast">{notice}</div>;

const DIALOGS = {
  gallery: deferred("The gallery", async () => (await import("./dialogs/Gallery.tsx")).Gallery, toast),
  lessons: deferred("The lessons", async () => (await import("./dialogs/Lessons.tsx")).Lessons, toast),
  presets: deferred("The presets", async () => (await import("./dialogs/Presets.tsx")).Presets, toast),
  export: deferred("The export dialog", async () => (await import("./dialogs/Export.tsx")).Export, toast),
  share: deferred("The sharing dialog", async () => (await import("./dialogs/Share.tsx")).Share, toast),
  device: deferred("The device check", async () => (await import("./dialogs/Device.tsx")).Device, toast),
  qr: deferred("The QR code", async () => (await import("./dialogs/QrScreen.tsx")).QrScreen, toast),
};

const Headline = deferred(
  "The presenter's bar",
  async () => (await import("./presenter/Headline.tsx")).Headline,
  (notice) => <header className="headline">{notice}</header>,
);

const Lab = deferred(
  "The solver lab",
  async () => (await import("./lab/Lab.tsx").finally(() => void announceStart())).Lab,
  (notice) => (
    <main data-status={notice ? "error" : "loading"}>
      <div className="workspace">{notice}</div>
    </main>
  ),
);

// Installing fetches the whole site.
const UpdateToast = deferred(
  "Offline use",
  () => started.then(async () => (await import("./UpdateToast.tsx")).UpdateToast),
  () => null,
);

export function App() {
  const { view, title, lab } = useLink();
  const theme = useTheme();
  const [dialog, setDialog] = useState<DialogName>();
  // The drawer takes the lesson's place, so it shuts when there is a new part to read.
  const part = `${view.part} ${view.lesson}`;
  const [drawer, setDrawer] = useState({ part, open: false });
  if (drawer.part !== part) setDrawer({ part, open: false });
  const presenting = view.layout === "presenter";
  const adjusting = presenting && drawer.open;
  const toggleDrawer = () => setDrawer({ part, open: !drawer.open });
  const lesson = useLesson(() => setDialog("lessons"));
  useEffect(() => void (document.title = `${title} · Walkerlab`), [title]);

  const shortcuts: Shortcut[] = [
    { key: "q", cap: "Q", label: "QR code", act: () => setDialog(dialog === "qr" ? undefined : "qr") },
    ...(presenting ? [{ key: "c", cap: "C", label: "controls", act: toggleDrawer }] : []),
    { key: "p", cap: "P", label: "presenter", act: () => togglePresenter(view) },
    ...lesson.shortcuts,
  ];
  const menu = <Menu open={setDialog} toggleTheme={theme.toggle} />;
  const page = { menu, shortcuts, open: setDialog, held: lesson.held, lesson: lesson.card };

  // The lab has other things to export.
  const labExport = lab && dialog === "export";
  const CurrentDialog = dialog && !labExport && DIALOGS[dialog];
  const close = () => setDialog(undefined);
  return (
    <PaletteContext value={theme.palette}>
      <div className={`app ${view.layout}${adjusting ? " adjusting" : ""}`}>
        {view.layout === "page" && <Header>{menu}</Header>}
        {presenting && <Headline adjusting={adjusting} onAdjust={toggleDrawer} open={setDialog} />}
        {lab ? (
          <Lab {...page} exporting={labExport ? { onClose: close } : undefined} />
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
        {view.layout !== "embed" && <Drop />}
        <UpdateToast />
      </div>
    </PaletteContext>
  );
}
