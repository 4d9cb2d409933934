/** A lesson travels as a versioned JSON file, or as the same text compressed into the key `view.lesson`. */
import * as v from "valibot";
import { MAX_LESSON_PARTS, MAX_PACKED_LESSON } from "../../config/keys.ts";
import { parseLink } from "../../config/link.ts";
import { InputError, messageOf, nearest, quote } from "../../entries/input-error.ts";
import { pack, unpack } from "../../models/pack.ts";
import { whole } from "../../numerics/format.ts";
import type { Lesson, Part } from "./lesson.ts";

const FORMAT = "walkerlab-lesson";
const VERSION = 1;

/** Lengths are in characters. A part's link and the packed lesson must fit in one link together. */
export const LESSON_LIMITS = {
  parts: MAX_LESSON_PARTS,
  choices: 6,
  title: 120,
  about: 300,
  text: 2000,
  choice: 200,
  link: 36_000,
  packed: MAX_PACKED_LESSON,
  fileBytes: 2 ** 21,
};

const text = (max: number) =>
  v.pipe(
    v.string("must be text in double quotes"),
    v.maxLength(max, ({ input }) => `has ${whole(input.length)} characters, and the limit is ${whole(max)}`),
  );

/** The length is judged first, so that a huge list is refused at once. */
const list = <Item extends v.GenericSchema>(item: Item, max: number) =>
  v.pipe(
    v.array(v.unknown(), "must be a list in square brackets"),
    v.maxLength(max, ({ input }) => `has ${whole(input.length)} entries, and the limit is ${max}`),
    v.array(item),
  );

const record = <Entries extends v.ObjectEntries>(entries: Entries) =>
  v.strictObject(entries, ({ expected, input }) => {
    if (expected === "Object") return "must be an object in curly brackets";
    if (expected !== "never") return "is missing";
    const { match, close } = nearest(String(input), Object.keys(entries));
    return `is not a known key (${close ? `did you mean ${match}?` : `there are ${Object.keys(entries).join(", ")}`})`;
  });

const Envelope = v.looseObject({ format: v.literal(FORMAT), version: v.number() });

const Body = record({
  title: text(LESSON_LIMITS.title),
  about: v.optional(text(LESSON_LIMITS.about), ""),
  parts: list(
    record({
      link: text(LESSON_LIMITS.link),
      text: v.optional(text(LESSON_LIMITS.text)),
      question: v.optional(text(LESSON_LIMITS.text)),
      choices: v.optional(list(text(LESSON_LIMITS.choice), LESSON_LIMITS.choices)),
      answer: v.optional(v.number("must be the index of the right choice, counting from 0")),
      explanation: v.optional(text(LESSON_LIMITS.text)),
    }),
    LESSON_LIMITS.parts,
  ),
});

/** Names a place in a lesson as its author would, such as `"question" of part 2`. */
function placeOf({ path }: v.BaseIssue<unknown>): string {
  const keys = path?.map(({ key }) => key) ?? [];
  return keys
    .flatMap((key, k) => {
      if (typeof key === "number") return `${keys[k - 1] === "parts" ? "part" : "choice"} ${key + 1}`;
      return typeof keys[k + 1] === "number" ? [] : quote(String(key));
    })
    .reverse()
    .join(" of ");
}

const documentOf = ({ title, about, parts }: Lesson) => ({
  format: FORMAT,
  version: VERSION,
  title,
  about,
  parts,
});

export const formatLesson = (lesson: Lesson) => `${JSON.stringify(documentOf(lesson), null, 2)}\n`;

function jsonOf(json: string, source: string): unknown {
  try {
    return JSON.parse(json.trim());
  } catch (error) {
    throw new InputError(
      `${source} is not whole JSON (${messageOf(error)}). Mend it there, or choose a file that was saved from Lessons.`,
    );
  }
}

/** Reads a lesson, which may be unfinished: see `faultsOf`. `source` names the text in messages. */
export function parseLesson(json: string, source: string): Lesson {
  const envelope = v.safeParse(Envelope, jsonOf(json, source));
  if (!envelope.success)
    throw new InputError(
      `${source} is not a Walkerlab lesson, which begins with "format": "${FORMAT}" and "version": ${VERSION}. Choose a file that was saved from Lessons.`,
    );
  const { format: _, version, ...rest } = envelope.output;
  if (version !== VERSION)
    throw new InputError(
      `${source} has format version ${version}, and this Walkerlab reads version ${VERSION}. Open it in a newer release.`,
    );
  const body = v.safeParse(Body, rest, { abortEarly: true });
  if (!body.success)
    throw new InputError(
      `${source} cannot be opened: ${placeOf(body.issues[0])} ${body.issues[0].message}. Mend it, and open it again.`,
    );
  return body.output;
}

const isBlank = (words = "") => words.trim() === "";

function linkFault(link: string): string | undefined {
  try {
    if (Object.keys(parseLink(link)).length === 0)
      return "It has no view. Give it a link, such as #target=ring.";
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Says what a part still needs before it can be shown. */
export function faultsOfPart({ link, question, choices = [], answer }: Part): string[] {
  const blank = choices.findIndex(isBlank);
  return [
    linkFault(link),
    choices.length > 0 && isBlank(question) && "It has choices but no question. Write one.",
    choices.length === 1 && "It has only one choice. Add another, or remove it.",
    blank >= 0 && `Choice ${blank + 1} is empty. Write it, or remove it.`,
    choices.length > 1 &&
      choices[answer ?? -1] === undefined &&
      "None of its choices is marked as the answer. Mark one.",
  ].filter((fault) => typeof fault === "string");
}

/** Says what a lesson still needs before it can be given. */
export const faultsOf = ({ title, parts }: Lesson): string[] => [
  ...(isBlank(title) ? ["The lesson has no title. Give it one."] : []),
  ...(parts.length === 0 ? ["The lesson has no parts. Add a view."] : []),
  ...parts.flatMap((part, k) => faultsOfPart(part).map((fault) => `Part ${k + 1}: ${fault}`)),
];

function finished(lesson: Lesson): Lesson {
  const faults = faultsOf(lesson);
  if (faults.length > 0) throw new InputError(faults.map((message) => ({ message })));
  return lesson;
}

/** Gives the value of `view.lesson` that holds a whole lesson. */
export function packLesson(lesson: Lesson): string {
  const packed = pack(JSON.stringify(documentOf(finished(lesson))));
  if (packed.length > LESSON_LIMITS.packed)
    throw new InputError(
      `The lesson compresses to ${whole(packed.length)} characters, and the limit is ${whole(LESSON_LIMITS.packed)}. Split it in two, or use smaller data in its views.`,
    );
  return packed;
}

const IN_LINK = "The lesson in this link";

export const unpackLesson = (packed: string): Lesson =>
  finished(parseLesson(unpack(IN_LINK, packed), IN_LINK));
