import { useEffect, useState } from "react";
import { Notice } from "../parts/Notice.tsx";
import { useLink } from "../state/link.ts";
import type { OpenLesson } from "./open-lesson.tsx";
import { useProgress } from "./progress.ts";

const UNLOADED = "The lesson could not be loaded. Check the connection, and reload the page.";

/** Lessons are loaded when a link first names one. `openEditor` shows the dialog in which they are written. */
export function useLesson(openEditor: () => void): OpenLesson {
  const link = useLink();
  const progress = useProgress(link.view);
  const named = link.view.lesson !== "none";
  const [module, setModule] = useState<typeof import("./open-lesson.tsx") | "failed">();
  useEffect(() => {
    if (named) import("./open-lesson.tsx").then(setModule, () => setModule("failed"));
  }, [named]);

  if (!named || !module) return { held: named, shortcuts: [] };
  if (module === "failed")
    return { held: false, shortcuts: [], card: <Notice problem={{ message: UNLOADED }} /> };
  return module.openLessonOf(link, progress, openEditor);
}
