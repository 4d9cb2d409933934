import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packLesson } from "../../src/content/lessons/format.ts";
import { LESSONS } from "../../src/content/lessons/index.ts";

import { violationsOn } from "../support/axe.js";
import { downloaded, eventually, hostSite, IDLE, keysOf, press, reach, summaryOf } from "../support/site.js";
import { LONG } from "../support/tier.js";

const site = hostSite({ webgpu: false });
const cardOf = (page) => page.getByRole("region", { name: "Lesson", exact: true });
const field = (page, name) => page.getByRole("dialog").getByRole("textbox", { name, exact: true });
const upload = (page, file) => page.locator("dialog input[type=file]").setInputFiles(file);
const fileOf = (text) => ({ name: "week.json", mimeType: "application/json", buffer: Buffer.from(text) });

test("a lesson waits for a prediction or for Play, marks the answer, and minds what is on the page", async () => {
  const page = await site.open("view.lesson=modes");
  await page.waitForURL(/target=mixture/);
  await reach(page, "paused");
  expect((await summaryOf(page)).evaluations.density).toBe(256);
  await press(page, "Step");
  await press(page, "Two thirds");
  await reach(page, "running");
  await press(page, "Reveal the answer");
  await page.getByText("Not quite. The answer is “About half”.").waitFor();
  expect(
    await page
      .locator(".choice.right, .choice.wrong")
      .evaluateAll((all) => all.map((each) => each.className)),
  ).toEqual([expect.stringContaining("wrong"), expect.stringContaining("right")]);

  await press(page, "Next part");
  expect(keysOf(page)).toMatchObject({ sampler: "de", "view.part": "2" });
  await reach(page, "paused");
  await press(page, "Play");
  await reach(page, "running");
  await page.getByLabel("Target", { exact: true }).selectOption("ring");
  await page.getByText("its words are put away").waitFor();
  expect(await cardOf(page).textContent()).not.toMatch(/Differential evolution/);
  await press(page, "Restore this part");
  expect(keysOf(page).target).toBe("mixture");
});

test("a lesson is written on the page, outlasts a reload, and travels by link with its text as text", async () => {
  const page = await site.open(`target=ring&sampler=side&${IDLE}`);
  await press(page, "Lessons");
  await press(page, "Write one from this view");
  await field(page, "Title").fill("<i>Week 3</i>");
  const markup = "<img src=x> $\\href{https://example.invalid}{a}$ $\\def\\a{\\a}\\a$ $\\pi$";
  await field(page, "Text").fill(markup);
  await field(page, "Question").fill("Round?");
  await press(page, "Add choices");
  await field(page, "Choice 1").fill("No");
  await field(page, "Choice 2").fill("Yes");
  await page.getByText("Part 1: None of its choices is marked").waitFor();
  await page.getByLabel("Choice 2 is right").check();
  await page.keyboard.press("Escape");

  await page.getByLabel("Target", { exact: true }).selectOption("funnel");
  await press(page, "Lessons");
  await press(page, "Add the current view");
  await page.keyboard.type("A funnel.");
  await press(page, "Move part 2 up");
  await press(page, "Delete part 2");
  await press(page, "Undo");
  await page.reload();
  await press(page, "Lessons");
  await press(page, "Edit <i>Week 3</i>");
  expect(JSON.parse(readFileSync(await downloaded(page, "Save as a file"), "utf8"))).toEqual({
    format: "walkerlab-lesson",
    version: 1,
    title: "<i>Week 3</i>",
    about: "",
    parts: [
      { link: expect.stringContaining("target=funnel"), text: "A funnel." },
      {
        link: expect.stringContaining("target=ring"),
        text: markup,
        question: "Round?",
        choices: ["No", "Yes"],
        answer: 1,
      },
    ],
  });
  await press(page, "Copy its link");

  const student = await site.open(await page.evaluate(() => navigator.clipboard.readText()));
  await student.waitForURL(/target=funnel/);
  await reach(student, "running");
  await student.keyboard.press("PageDown");
  await reach(student, "paused");
  const card = cardOf(student);
  await card.locator(".katex", { hasText: "π" }).waitFor();
  expect(await card.textContent()).toMatch(/<i>Week 3<\/i>.*<img src=x>.*\\def\\a\{\\a\}\\a/);
  expect(await card.locator("a, i, img").count()).toBe(0);
});

test.runIf(LONG)("a file opens as a lesson, in the editor if it is unfinished, or not at all", async () => {
  const page = await site.open(IDLE);
  const lesson = {
    format: "walkerlab-lesson",
    version: 1,
    title: "Lab",
    parts: [{ link: "solver=msfem&cells=16&blocks=4" }],
  };
  await press(page, "Lessons");
  await upload(page, fileOf(JSON.stringify({ ...lesson, version: 2 })));
  await page.getByText("week.json has format version 2").waitFor();
  await upload(page, fileOf(" ".repeat(2 ** 21 + 1)));
  await page.getByText("past the limit of 2 MiB").waitFor();
  await upload(page, fileOf(JSON.stringify({ ...lesson, title: "" })));
  await page.getByText("The lesson has no title").waitFor();
  await page.getByRole("button", { name: /Solver lab: msfem/ }).click();
  await press(page, "Add choices");
  expect(await violationsOn(page)).toBe("");
  await press(page, "All lessons");
  expect(await violationsOn(page)).toBe("");
  await upload(page, fileOf(JSON.stringify(lesson)));
  await page.waitForURL(/solver=msfem/);
  await reach(page, "done");
  await press(page, "Lessons");
  expect(await page.getByRole("button", { name: /^Delete/ }).count()).toBe(2);
});

test.runIf(LONG)("a draft is shared between tabs, and is kept in the tab when storage is full", async () => {
  const page = await site.open(IDLE);
  await press(page, "Lessons");
  await press(page, "Write one from this view");
  const other = await page.context().newPage();
  await other.goto(page.url());
  await press(other, "Lessons");
  await press(other, "Edit My lesson");
  await field(other, "Title").fill("Renamed");
  await eventually(() => field(page, "Title").inputValue()).toBe("Renamed");

  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("Full", "QuotaExceededError");
    };
  });
  await field(page, "Text").fill("Kept");
  await page.getByText("lasts only as long as the tab").waitFor();
  await field(other, "Title").fill("Again");
  await press(page, "Preview");
  expect(await cardOf(page).textContent()).toMatch(/^Renamed.*Kept/);
});

test.runIf(LONG)("a lesson's link that was cut short says so, and the page goes on", async () => {
  const page = await site.open(`${IDLE}&view.lesson=${packLesson(LESSONS[0]).slice(0, 300)}`);
  expect(await page.getByRole("alert").textContent()).toMatch(/may have been cut short/);
  await press(page, "Go on without it");
  await reach(page, "running");
});

test.runIf(LONG)("every released link to a lesson, and every part, shows its question as set", async () => {
  const released = readFileSync("tests/fixtures/v1/links.txt", "utf8").match(/^#.*view\.lesson=.*$/gm);
  const bare = LESSONS.flatMap(({ id, parts }) =>
    parts.map((_, k) => `#view.lesson=${id}&view.part=${k + 1}`),
  );
  const page = await site.open(IDLE);
  for (const link of [...released, ...bare]) {
    await page.goto(site.url + link);
    await page.waitForURL(/v=1/);
    const keys = keysOf(page);
    const { question } = LESSONS.find(({ id }) => id === keys["view.lesson"]).parts[
      (keys["view.part"] ?? 1) - 1
    ];
    await cardOf(page).getByText(question.split("$")[0]).waitFor();
    await reach(page, "paused");
    expect.soft(await page.getByRole("button", { name: "Restore this part" }).count(), link).toBe(0);
  }
});
