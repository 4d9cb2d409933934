/** This module takes the page's view for a part of a lesson, and describes one that was taken. */
import { LESSON_LIMITS } from "../../api/lessons.ts";
import {
  formatLink,
  InputError,
  isLabLink,
  isLoaded,
  loaded,
  parseLink,
  resolve,
  type View,
} from "../../api/links.ts";
import { isAttachment } from "../../api/models.ts";
import { laneNames, whole } from "../../api/views.ts";
import type { Link } from "../state/link.ts";
import { viewOf } from "./navigation.ts";

const MODES: Record<View["mode"], string> = {
  watch: "Watch",
  step: "Step by step",
  race: "Race",
  sweep: "Sweep",
  reproduce: "Reproduce",
};

const ATTACHED =
  "This view’s data are too large to travel with the lesson. Give students the data file too, or use a smaller one.";

/** Throws an `InputError` if the view cannot be a part. */
export function takeView({ settings, problems }: Link): string {
  if (problems.length > 0)
    throw new InputError(`The view on the page cannot run, so mend it first. ${problems[0].message}`);
  const link = formatLink(viewOf(settings));
  if (link.length > LESSON_LIMITS.link)
    throw new InputError(
      `This view’s link has ${whole(link.length)} characters, and the limit for a part is ${whole(LESSON_LIMITS.link)}. Use a shorter model or smaller data.`,
    );
  return link;
}

type Description = { title: string; cautions: string[] };

/** Reading a link may compile its model, which is too slow to repeat at every keystroke. */
const described = new Map<string, Description>();

export function describeView(link: string): Description {
  if (described.has(link)) return described.get(link)!;
  let settings;
  try {
    settings = parseLink(link);
  } catch {
    return { title: "A broken link", cautions: [] };
  }
  if (isLabLink(settings)) return { title: `Solver lab: ${settings.solver}`, cautions: [] };
  if (!isLoaded(settings)) return { title: settings.target ?? "A view", cautions: [] };
  const { preset, view, problems } = resolve(settings, loaded());
  const subject =
    view.mode === "reproduce"
      ? view.reproduction
      : `${laneNames(preset.lanes).join(" against ")} on ${preset.target.entry.name}`;
  const description = {
    title: `${MODES[view.mode]}: ${subject}`,
    cautions: Object.values(settings).some(isAttachment)
      ? [ATTACHED]
      : problems.map(({ message }) => message),
  };
  described.set(link, description);
  return description;
}
