import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { presetOf } from "../../src/config/all-entries.ts";
import { formatLink } from "../../src/config/link.ts";
import {
  faultsOf,
  formatLesson,
  packLesson,
  parseLesson,
  unpackLesson,
} from "../../src/content/lessons/format.ts";
import { LESSONS } from "../../src/content/lessons/index.ts";
import { caseOf } from "../../src/lab/cases/case.ts";
import { pack } from "../../src/models/pack.ts";
import { spansOf } from "../../src/ui/lesson/tex-spans.ts";

const PART = { link: "#target=ring", question: "Which?", choices: ["a", "b"], answer: 1 };
const lessonWith = (...parts) => ({ title: "Week 1", about: "", parts });
const fileWith = (changes) =>
  JSON.stringify({ format: "walkerlab-lesson", version: 1, ...lessonWith(PART), ...changes });
const partWith = (changes) => fileWith({ parts: [PART, { ...PART, ...changes }] });

test.each(LESSONS)("$title travels unchanged as a file and as a link", ({ title, about, parts }) => {
  const lesson = { title, about, parts };
  expect(parseLesson(formatLesson(lesson), "It")).toEqual(lesson);
  expect(unpackLesson(packLesson(lesson))).toEqual(lesson);
});

test("the manual's example is a finished lesson", () => {
  const [, json] = /```json\n(\{\s+"format": "walkerlab-lesson".*?)```/s.exec(
    readFileSync("docs/teaching.md", "utf8"),
  );
  const lesson = parseLesson(json, "It");
  expect(faultsOf(lesson)).toEqual([]);
  expect(presetOf(lesson.parts[0].link).lanes[0].params.step).toBe(10);
});

test("links of the samplers and of the lab both carry a lesson, up to its last part", () => {
  const view = { "view.lesson": packLesson(lessonWith(...Array(30).fill(PART))), "view.part": "30" };
  expect(presetOf(formatLink({ target: "ring", ...view })).target.entry.id).toBe("ring");
  expect(caseOf({ solver: "msfem", ...view }).solver.entry.id).toBe("msfem");
  expect(() => presetOf("view.lesson=afine")).toThrow(/Did you mean affine/);
});

test("a file may begin with a byte-order mark", () => {
  expect(parseLesson(`\uFEFF${fileWith({})}`, "It")).toEqual(lessonWith(PART));
});

describe("bad input", () => {
  test.each([
    [fileWith({}).slice(0, -9), /^w\.json is not whole JSON/],
    ["[1]", /is not a Walkerlab lesson/],
    [fileWith({ format: "walkerlab-presets" }), /is not a Walkerlab lesson/],
    [fileWith({ version: 2, slides: [] }), /format version 2, and this Walkerlab reads version 1/],
    [fileWith({ title: undefined }), /"title" is missing/],
    [fileWith({ parts: Array(31).fill(PART) }), /"parts" has 31 entries, and the limit is 30/],
    [fileWith({ parts: ["#target=ring"] }), /part 1 must be an object/],
    [partWith({ text: "x".repeat(2001) }), /"text" of part 2 has 2,001 characters, and the limit is 2,000/],
    [partWith({ choices: ["a", 2] }), /choice 2 of part 2 must be text/],
    [partWith({ answer: "b" }), /"answer" of part 2 must be the index/],
    [partWith({ qestion: "" }), /"qestion" of part 2 is not a known key \(did you mean question\?\)/],
  ])("in a file is named: %#", (text, message) => {
    expect(() => parseLesson(text, "w.json")).toThrow(message);
  });

  test.each([
    [{ answer: 2 }, /None of its choices is marked/],
    [{ answer: 0.5 }, /None of its choices is marked/],
    [{ choices: ["a"] }, /only one choice/],
    [{ choices: [" ", "b"] }, /Choice 1 is empty/],
    [{ question: undefined }, /choices but no question/],
    [{ link: "" }, /no view/],
    [{ link: "target=%E0" }, /broken percent code/],
  ])("leaves a lesson unfinished, so that it opens for editing but makes no link: %j", (changes, message) => {
    const lesson = parseLesson(partWith(changes), "It");
    expect(faultsOf(lesson)).toEqual([expect.stringMatching(message)]);
    expect(() => packLesson(lesson)).toThrow(/^Part 2: /);
    expect(() => unpackLesson(pack(partWith(changes)))).toThrow(message);
  });

  test("in a link that was cut short says so", () => {
    const packed = packLesson(LESSONS[0]);
    for (const length of [3, 100, 101, packed.length - 8])
      expect(() => unpackLesson(packed.slice(0, length))).toThrow(/may have been cut short/);
  });

  test("that would overflow a link is refused", () => {
    const noise = (k) =>
      createHash("shake256", { outputLength: 20_000 }).update(String(k)).digest("base64url");
    const parts = [1, 2, 3].map((k) => ({ link: `target.data=${noise(k)}` }));
    expect(() => packLesson(lessonWith(...parts))).toThrow(/and the limit is 60,000/);
  });
});

test.each([
  ["so $x$ is", "so [x] is"],
  ["$$\\int f$$ and $a \\$ b$", "[[\\int f]] and [a \\$ b]"],
  ["$5 or $10", "$5 or $10"],
  ["\\$x\\$ and $ y $", "$x$ and $ y $"],
  ["an open $x", "an open $x"],
])("TeX is found in %s", (text, marked) => {
  const mark = ({ kind, content }) =>
    ({ text: content, inline: `[${content}]`, display: `[[${content}]]` })[kind];
  expect(spansOf(text).map(mark).join("")).toBe(marked);
});
