/** This module relates a link to the part of a lesson that it names. */
import { LESSONS, unpackLesson, type Lesson } from "../../api/lessons.ts";
import {
  formatLink,
  isLabLink,
  LANE_KEYS,
  LINK_VERSION,
  parseLink,
  patched,
  problemsOf,
  VIEW_PREFIX,
  type Problem,
  type Settings,
  type View,
} from "../../api/links.ts";
import { go, speltOut, type Link } from "../state/link.ts";
import { forget } from "./progress.ts";

export const NO_LESSON = { "view.lesson": undefined, "view.part": undefined };

/** A part's words are about what these keys name. */
const SUBJECT_KEYS = ["target", ...LANE_KEYS, "solver", "problem", "coefficient"];
/** These keys change nothing that a part can say. */
const FREE_KEYS = ["seed", "engine"];

/** Reads a value of `view.lesson`, which is the id of a built-in lesson or a whole packed one. */
export function lessonNamed(name: string): { lesson: Lesson } | { problems: Problem[] } {
  try {
    return { lesson: LESSONS.find(({ id }) => id === name) ?? unpackLesson(name) };
  } catch (error) {
    return { problems: problemsOf(error) };
  }
}

/** Gives what a part keeps of a link: all but the lesson that is open, and the layout. */
export const viewOf = (settings: Settings): Settings =>
  patched(settings, {
    ...NO_LESSON,
    "view.layout": undefined,
    "view.panels": undefined,
    "view.controls": undefined,
  });

/** Opens a link in the present layout, so that a lesson can be given on a projector or in an embed. */
export function openView(settings: Settings, { layout, panels, controls }: View, replace = false): void {
  go(
    formatLink({ ...settings, "view.layout": layout, "view.panels": panels, "view.controls": controls }),
    replace,
  );
}

/** `name` is the lesson's value of `view.lesson`, and `number` counts from 1. */
export function openPart(name: string, { parts }: Lesson, number: number, view: View, replace = false): void {
  // The version keeps the link from being bare, even if the part has only keys of the view.
  const settings = {
    v: String(LINK_VERSION),
    ...parseLink(parts[number - 1].link),
    "view.lesson": name,
    "view.part": String(number),
  };
  openView(settings, view, replace);
}

/** Opens a lesson with its answers hidden again, as for a new audience. */
export function beginLesson(name: string, lesson: Lesson, view: View, number = 1): void {
  forget();
  openPart(name, lesson, number, view);
}

/** Says what the visitor has changed since a part was opened: its subject, only some settings, or nothing. */
export function departureFrom(partLink: string, { settings, lab }: Link): "subject" | "settings" | undefined {
  const written = parseLink(partLink);
  if (isLabLink(written) !== lab) return "subject";
  const wanted = speltOut(written);
  const differs = (key: string) => wanted[key] !== settings[key];
  if (SUBJECT_KEYS.some(differs)) return "subject";
  const keys = Object.keys({ ...wanted, ...settings }).filter(
    (key) => key === "view.mode" || !(key.startsWith(VIEW_PREFIX) || FREE_KEYS.includes(key)),
  );
  return keys.some(differs) ? "settings" : undefined;
}
