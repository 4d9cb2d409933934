/**
 * A teacher's own lessons are stored at every keystroke, each under its own key. So opening one never replaces another,
 * two tabs do not undo each other's work, and what cannot be read is never written over.
 */
import { useSyncExternalStore } from "react";
import { formatLesson, parseLesson, type Lesson } from "../../api/lessons.ts";
import { messageOf } from "../../api/links.ts";

const PREFIX = "walkerlab.lesson.";

export interface Drafts {
  /** These are by id, oldest first. */
  lessons: ReadonlyMap<string, Lesson>;
  /** These are the ids of lessons whose latest changes the browser would not store. */
  unsaved: ReadonlySet<string>;
  /** These say why some stored lessons cannot be read. */
  unreadable: string[];
  /** This is the lesson in the editor, and the index of its open part. It outlasts the dialog. */
  editing?: { id: string; part: number };
}

const subscribers = new Set<() => void>();
let drafts: Drafts = { lessons: new Map(), unsaved: new Set(), unreadable: [] };

function publish(change: Partial<Drafts>): void {
  drafts = { ...drafts, ...change };
  subscribers.forEach((subscriber) => subscriber());
}

function storedTexts(): [id: string, text: string][] {
  try {
    return Object.keys(localStorage)
      .filter((key) => key.startsWith(PREFIX))
      .sort()
      .map((key) => [key.slice(PREFIX.length), localStorage.getItem(key)!]);
  } catch {
    return [];
  }
}

function reread(): void {
  const lessons = new Map<string, Lesson>();
  const unreadable: string[] = [];
  for (const [id, text] of storedTexts()) {
    try {
      lessons.set(id, parseLesson(text, `The lesson that this browser has stored as ${PREFIX}${id}`));
    } catch (error) {
      unreadable.push(messageOf(error));
    }
  }
  for (const id of drafts.unsaved) lessons.set(id, drafts.lessons.get(id)!);
  publish({ lessons, unreadable });
}

reread();
addEventListener("storage", ({ key }) => (key ?? PREFIX).startsWith(PREFIX) && reread());
addEventListener("beforeunload", (event) => drafts.unsaved.size > 0 && event.preventDefault());

/** Stores a lesson, or without one deletes it. */
export function saveDraft(id: string, lesson?: Lesson): void {
  const lessons = new Map(drafts.lessons);
  const unsaved = new Set(drafts.unsaved);
  unsaved.delete(id);
  if (lesson) lessons.set(id, lesson);
  else lessons.delete(id);
  try {
    if (lesson) localStorage.setItem(PREFIX + id, formatLesson(lesson));
    else localStorage.removeItem(PREFIX + id);
  } catch {
    if (lesson) unsaved.add(id);
  }
  publish({ lessons, unsaved });
}

/** Keeps a lesson among the teacher's own, unless the very same is there already. Returns its id. */
export function keepDraft(lesson: Lesson): string {
  const canonical = (each: Lesson) => formatLesson(parseLesson(formatLesson(each), "The lesson"));
  const text = canonical(lesson);
  const [same] = [...drafts.lessons].find(([, other]) => canonical(other) === text) ?? [];
  if (same) return same;
  const id = `${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 8)}`;
  saveDraft(id, lesson);
  return id;
}

export const setEditing = (editing: Drafts["editing"]) => publish({ editing });

export const editCopyOf = (lesson: Lesson, part = 0) => setEditing({ id: keepDraft(lesson), part });

function subscribe(subscriber: () => void) {
  subscribers.add(subscriber);
  return () => void subscribers.delete(subscriber);
}

export const useDrafts = (): Drafts => useSyncExternalStore(subscribe, () => drafts);
