import { Bookmark, Download, GraduationCap, Link2, Moon, Presentation, QrCode, Sun } from "lucide-react";
import type { ReactNode } from "react";
import type { View } from "../api/links.ts";
import { switchTo } from "./controls/modes.ts";
import { Button } from "./parts/Button.tsx";
import { CopyButton } from "./parts/CopyButton.tsx";
import { crossOver, setLayout, useLink } from "./state/link.ts";
import { useRefused } from "./state/refusal.ts";
import { useMedia } from "./state/media.ts";
import { usePalette } from "./state/theme.ts";

export type DialogName = "gallery" | "lessons" | "presets" | "export" | "share" | "device" | "qr";

const MODES: Record<View["mode"], string> = {
  watch: "Watch",
  step: "Step by step",
  race: "Race",
  sweep: "Sweep",
  reproduce: "Reproduce",
};

/** Short names let all the tabs fit across a phone. */
const SHORT: Record<string, string> = { "Step by step": "Step", "Solver lab": "Lab" };

export const togglePresenter = ({ layout }: View) => setLayout(layout === "presenter" ? "page" : "presenter");

export interface MenuProps {
  open(dialog: DialogName): void;
  toggleTheme(): void;
}

function ViewTabs() {
  const link = useLink();
  const narrow = useMedia("(max-width: 480px)");
  const label = (name: string) => ({ "aria-label": name, children: (narrow && SHORT[name]) || name });
  const { mode } = link.view;
  return (
    <nav className="tabs" aria-label="Views">
      {(Object.keys(MODES) as View["mode"][]).map((each) => (
        <button
          key={each}
          aria-current={!link.lab && each === mode}
          onClick={() => switchTo(each, link.lab ? crossOver() : link)}
          {...label(MODES[each])}
        />
      ))}
      <button aria-current={link.lab} onClick={() => link.lab || crossOver()} {...label("Solver lab")} />
    </nav>
  );
}

function Actions({ open, toggleTheme }: MenuProps) {
  const { view } = useLink();
  const { theme } = usePalette();
  return (
    <div className="actions">
      <Button
        icon={GraduationCap}
        label="Lessons"
        text="wide"
        className="quiet"
        onClick={() => open("lessons")}
      />
      <Button
        icon={Bookmark}
        label="Presets"
        text="never"
        className="quiet"
        onClick={() => open("presets")}
      />
      <Button icon={Download} label="Export" text="never" className="quiet" onClick={() => open("export")} />
      <Button
        icon={QrCode}
        label="Share or embed"
        text="never"
        className="quiet"
        onClick={() => open("share")}
      />
      {view.layout !== "presenter" && (
        <Button
          icon={Presentation}
          label="Presenter mode"
          text="never"
          className="quiet desktop"
          aria-pressed={false}
          onClick={() => togglePresenter(view)}
        />
      )}
      <Button
        icon={theme === "dark" ? Sun : Moon}
        label={theme === "dark" ? "Light theme" : "Dark theme"}
        text="never"
        className="quiet"
        onClick={toggleTheme}
      />
      <CopyButton
        icon={Link2}
        label={useRefused() ? "Copy old link" : "Copy link"}
        text="wide"
        className="copy"
        content={() => location.href}
      />
    </div>
  );
}

/** This is in the page's masthead, or in the presenter's drawer. */
export function Menu(props: MenuProps) {
  return (
    <>
      <ViewTabs />
      <Actions {...props} />
    </>
  );
}

export function Header({ children }: { children: ReactNode }) {
  return (
    <header className="masthead">
      <h1>
        <img src="./icon.svg" alt="" />
        Walkerlab
      </h1>
      {children}
    </header>
  );
}
