import type { ReactNode } from "react";
import type { Shortcut } from "../controls/shortcuts.ts";
import { Notice } from "../parts/Notice.tsx";
import type { Link } from "../state/link.ts";
import { LessonCard } from "./LessonCard.tsx";
import { departureFrom, lessonNamed, NO_LESSON, openPart } from "./navigation.ts";
import type { Progress } from "./progress.ts";

/** This is what the open lesson, if there is one, adds to the page. */
export interface OpenLesson {
  /** Nothing is to run yet, since a prediction is awaited. */
  held: boolean;
  card?: ReactNode;
  shortcuts: Shortcut[];
}

/** The page redraws far more often than the lesson changes, so the last one is kept unpacked. */
let last: { name: string; found: ReturnType<typeof lessonNamed> } | undefined;

export function openLessonOf(link: Link, progress: Progress | undefined, onEdit: () => void): OpenLesson {
  const { view } = link;
  if (last?.name !== view.lesson) last = { name: view.lesson, found: lessonNamed(view.lesson) };
  if ("problems" in last.found) {
    const message = last.found.problems.map((problem) => problem.message).join(" ");
    const fix = { label: "Go on without it", patch: NO_LESSON };
    return { held: false, shortcuts: [], card: <Notice problem={{ message, fix }} /> };
  }

  const { lesson } = last.found;
  const number = Math.min(view.part, lesson.parts.length);
  const part = lesson.parts[number - 1];
  const departure = link.bare ? undefined : departureFrom(part.link, link);
  const turn = (by: number) => () =>
    lesson.parts[number - 1 + by] && openPart(view.lesson, lesson, number + by, view);
  const awaited = Boolean(part.choices?.length) && !progress && departure !== "subject";
  return {
    held: awaited || Boolean(link.bare),
    card: <LessonCard {...{ lesson, number, progress, departure, onEdit }} />,
    shortcuts: [
      { key: "PageDown", cap: "PgDn", label: "next part", act: turn(1) },
      { key: "PageUp", cap: "PgUp", label: "back", act: turn(-1) },
    ],
  };
}
