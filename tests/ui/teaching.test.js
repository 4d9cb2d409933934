import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { walkerlab } from "../support/command.js";
import {
  IDLE,
  downloaded,
  eventually,
  finalSummary,
  keysOf,
  press,
  reach,
  summaryOf,
  hostSite,
} from "../support/site.js";

const site = hostSite({ webgpu: false });

test("a race shows its lanes side by side, with their standings", async () => {
  const page = await site.open("target=gaussian&target.condition=1000&sampler=side&walkers=32&steps=2000");
  await press(page, "Race");
  await press(page, "Add a sampler");
  await page.getByLabel("Race at equal").selectOption("evaluations");
  await eventually(async () => (await summaryOf(page)).link).toMatch(/race=evaluations/);
  await reach(page, "done");
  expect(await page.locator(".lane canvas").count()).toBe(3);
  const table = page.getByRole("region", { name: "Standings" });
  const names = await table.getByRole("rowheader").allTextContents();
  expect(names.map((name) => name.trim())).toEqual([
    "Side move Winner",
    "Random-walk Metropolis",
    "Hamiltonian Monte Carlo",
  ]);
  expect(await table.locator(".remark").nth(1).textContent()).toMatch(
    /^Do not trust this run The chains disagree/,
  );
  const [side, walk] = (await table.locator("tbody td:nth-child(9)").allTextContents()).map(Number);
  expect(side).toBeGreaterThan(5 * walk);

  const raced = page.url();
  await press(page, "Watch");
  expect(keysOf(page)).not.toHaveProperty("sampler2");
  await press(page, "Race");
  expect(page.url()).toBe(raced);
});

test("a sweep plots its points as they come, and once cancelled can be exported and go on", async () => {
  const page = await site.open("target=gaussian&sampler=side&steps=600&view.mode=sweep&view.to=1024");
  const values = async () =>
    (await page.getByRole("rowheader").allTextContents()).map((text) => parseInt(text));
  await page.locator(".point").first().waitFor();
  await press(page, "Cancel");
  await reach(page, "paused");
  const before = await values();
  expect(before.length).toBeLessThan(6);
  await press(page, "Export");
  const [head, ...rows] = readFileSync(await downloaded(page, "Sweep as CSV"), "utf8")
    .trim()
    .split("\n");
  expect(head).toMatch(/^sampler,dimension,acceptance,tau,ess,/);
  expect(rows.map((row) => Number(row.split(",")[1]))).toEqual(before);
  await page.keyboard.press("Escape");
  // Space works the sweep, though the focus has gone back to Export.
  await page.keyboard.press("Space");
  await reach(page, "running");
  const after = await values();
  expect(after.slice(0, before.length)).toEqual(before);
  await press(page, "Cancel");
  await page.getByRole("button", { name: "Continue" }).waitFor();
});

test("a reproduction sets the paper's figure beside ours", async () => {
  const page = await site.open("view.mode=reproduce");
  await press(page, "Run");
  await page.getByRole("rowheader").first().waitFor();
  expect(await page.locator("tbody tr").first().locator("td").allTextContents()).toEqual([
    "Gaussian, d = 128",
    "0.45",
    expect.stringMatching(/^0\.4[3-6]/),
    expect.stringMatching(/^±/),
    "yes",
  ]);
});

test("a move is revealed beat by beat, and a skew leaves its ratio as it was", async () => {
  async function ratioAt(skew) {
    const page = await site.open(
      `target=gaussian&sampler=side&walkers=16&init=exact&skew=${skew}&view.mode=step&view.walker=11`,
    );
    await page.getByText("Number 11 is at").waitFor();
    await press(page, "Pause");
    const verdict = page.getByText(/^(Accepted|Rejected):/);
    while (!(await verdict.isVisible())) await press(page, "Step");
    expect(await page.getByText("2 partners are drawn").isVisible()).toBe(true);
    expect(await page.locator(".stage .draw").count()).toBe(1);
    return page.locator(".sum dd").allTextContents();
  }
  const numbers = await ratioAt(0);
  const [to, from, correction, logRatio] = numbers.map((text) => Number(text.replace("−", "-")));
  expect(to + from + correction).toBeCloseTo(logRatio, 2);
  expect(await ratioAt(3)).toEqual(numbers);
});

test("a move is shown among few walkers, once they have spread from the default start", async () => {
  const page = await site.open("sampler=stretch&view.mode=step");
  await page.getByText(/in iteration 4\d/).waitFor();
  await page.getByRole("img", { name: /^One move: 64 walkers/ }).waitFor();
  expect(keysOf(page)).toMatchObject({ walkers: "512", init: "default" });
});

test("dragging places the starting cloud", async () => {
  const page = await site.open(`target=gaussian&target.condition=1&init=exact&${IDLE}`);
  await reach(page, "running");
  const { x, y, width, height } = await page.locator(".stage").boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.8 * width, y + 0.8 * height, { steps: 4 });
  await page.mouse.up();
  const keys = keysOf(page);
  expect([Math.sign(keys["start.x1"]), Math.sign(keys["start.x2"]), keys.init]).toEqual([1, -1, "default"]);
});

test("an embed has only the panels and controls that the teacher picked", async () => {
  const page = await site.open(`target=ring&${IDLE}`);
  await press(page, "Share or embed");
  for (const part of ["stats", "verdict", "sampler"])
    await page.getByRole("checkbox", { name: part }).click();
  site.overrides.set("/course.html", await page.getByLabel("Embed code").inputValue());
  const frame = (await site.open(`${site.url}course.html`)).frameLocator("iframe");
  await frame.locator("main[data-status=running]").waitFor();
  const count = (role, name) => frame.getByRole(role, { name, exact: true }).count();
  expect([
    await count("region", "Verdict"),
    await count("combobox", "Sampler"),
    await count("button", "Pause"),
  ]).toEqual([1, 1, 1]);
  expect([
    await count("region", "Statistics"),
    await count("combobox", "Target"),
    await count("navigation", "Views"),
  ]).toEqual([0, 0, 0]);
});

test("a preset is saved, survives a reload, and travels by file", async () => {
  const page = await site.open(`target=funnel&seed=42&${IDLE}`);
  await press(page, "Presets");
  await page.getByLabel("Name").fill("<i>Week 3</i>");
  await press(page, "Save");
  await page.reload();
  await press(page, "Presets");
  const file = await downloaded(page, "Export all");

  const other = await site.open(IDLE);
  await press(other, "Presets");
  await other
    .locator("input[type=file]")
    .setInputFiles({ name: "notes.json", mimeType: "application/json", buffer: Buffer.from("[1]") });
  expect(await other.getByRole("alert").textContent()).toMatch(
    /notes\.json is not a whole file of Walkerlab presets/,
  );
  await other.locator("input[type=file]").setInputFiles(file);
  await press(other, "<i>Week 3</i>");
  expect(keysOf(other)).toMatchObject({ target: "funnel", seed: "42" });
});

test("exports hold the run, its link and its figures", async () => {
  const page = await site.open("walkers=8&warmup=20&steps=200");
  const summary = await finalSummary(page);
  await page.locator(".js-line").first().waitFor({ state: "attached" });
  await press(page, "Export");
  const text = async (name) => readFileSync(await downloaded(page, name), "latin1");
  const csv = await downloaded(page, "Draws as CSV");
  expect(readFileSync(csv, "utf8")).toContain(summary.link);
  expect(JSON.parse(walkerlab("diagnose", csv, "--json").stdout).parameters[0].mean).toBeCloseTo(
    summary.parameters[0].mean,
    9,
  );
  expect(await text("Draws as NPZ")).toContain("'shape': (200, 32, 2,)");
  expect(JSON.parse(await text("Summary as JSON")).link).toBe(summary.link);
  for (const figure of ["Walker cloud", "Trace"]) {
    expect(await text(`${figure} as SVG`)).toMatch(/^<svg.*<path.*<\/svg>$/s);
    expect(await text(`${figure} as PNG`)).toMatch(/^.PNG/);
  }
});

test("works offline after one visit, and takes a new release only in the tab that asks", async () => {
  const page = await site.open("target=ring&view.speed=3", { serviceWorkers: "allow" });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const { port } = site.server.address();
  site.server.close().closeAllConnections();
  try {
    await page.reload();
    await reach(page, "running");
    await page.locator(".js-line").first().waitFor({ state: "attached" });
  } finally {
    await new Promise((resolve) => site.server.listen(port, "127.0.0.1", resolve));
  }

  const worker = readFileSync("dist/site/sw.js", "utf8");
  const [raceEntry, raceChunk] = /\{url:"(assets\/RaceView-[^"]+\.js)",revision:null\},/.exec(worker);
  site.overrides.set("/sw.js", worker.replace(raceEntry, "").replace(/("index\.html",revision:")/, "$1next"));
  const next = readFileSync("dist/site/index.html", "utf8").replace("<body>", "<body data-release=next>");
  site.overrides.set("/index.html", next);
  const lecture = await page.context().newPage();
  await lecture.goto(`${site.url}#${IDLE}`);
  await press(lecture, "Later");
  await lecture.evaluate(() => (window.untouched = true));
  await press(page, "Reload");
  await page.waitForSelector("body[data-release=next] main[data-status=running]");
  expect(keysOf(page).target).toBe("ring");

  // The tab that put it off goes on, even to a view that neither the new release nor the host has.
  site.overrides.set(`/${raceChunk}`, "throw new Error('This file has left the host.')");
  await press(lecture, "Race");
  await lecture.getByRole("region", { name: "Standings" }).waitFor();
  expect(await lecture.evaluate(() => window.untouched)).toBe(true);
  site.overrides.clear();
});
