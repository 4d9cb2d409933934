/** These tests put every view and every part of a lesson in each layout and size. `SCREENSHOTS` names a folder for pictures. */
import { describe, expect, test } from "vitest";
import { formatLink, parseLink } from "../../src/config/link.ts";
import { LESSONS } from "../../src/content/lessons/index.ts";
import { figuresFit, layoutFaults, SIZES } from "../support/layout.js";
import { eventually, hostSite, keysOf, press, reach } from "../support/site.js";
import { ifLong, LONG } from "../support/tier.js";

const site = hostSite({ webgpu: false });
const FOLDER = process.env.SCREENSHOTS;
const BRIEF = "walkers=32&warmup=20&steps=100";
const FEW = "walkers=32&warmup=10&steps=10";

const LAYOUTS = {
  page: { "view.layout": "page" },
  presenter: { "view.layout": "presenter" },
  embed: { "view.layout": "embed" },
};
const FULL_EMBED = {
  "view.layout": "embed",
  "view.panels": "cloud,fields,sketch,stats,verdict,trace,error",
  "view.controls": "transport,speed,axes,target,sampler,skew,settings",
};

const linkOf = (page) => parseLink(new URL(page.url()).hash);

async function opened(link) {
  const page = await site.open(link, { viewport: SIZES[0], reducedMotion: "reduce" });
  const errors = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  return { page, errors };
}

async function faultsOf(page) {
  await eventually(() => page.evaluate(figuresFit)).toBe(true);
  return page.evaluate(layoutFaults);
}

/** One page is resized and laid out anew, since neither restarts its run. */
async function faultsEverywhere({ page, errors }, name, layouts = LAYOUTS) {
  const link = linkOf(page);
  const faults = [];
  for (const [layout, keys] of Object.entries(layouts)) {
    await page.goto(site.url + formatLink({ ...link, ...keys }));
    await page.locator(`.app.${keys["view.layout"]}`).waitFor();
    for (const size of SIZES) {
      await page.setViewportSize(size);
      const where = `${layout} ${size.width}`;
      faults.push(...(await faultsOf(page)).map((fault) => `${where}: ${fault}`));
      if (FOLDER) await page.screenshot({ path: `${FOLDER}/${name} ${where}.png`, fullPage: true });
    }
  }
  return [...faults, ...errors].join("\n");
}

/** Brings a run to where it has the most to show, and stops it there. */
async function fill(page) {
  const { "view.mode": mode, solver, warmup } = keysOf(page);
  if (mode === "reproduce") await press(page, "Run");
  if (mode === "step") {
    await page.locator(".account").waitFor();
    await press(page, "Pause");
    while (await page.locator(".account .ahead").count()) await press(page, "Step");
  } else if (solver || mode === "sweep" || mode === "reproduce") {
    await page.waitForSelector("main[data-status=done]", { timeout: 500_000 });
  } else {
    const hurried = { ...linkOf(page), "view.speed": "max", ...(warmup > 20 && { warmup: "20" }) };
    await page.goto(site.url + formatLink(hurried));
    await page.locator(".verdict-line:is(.ok, .unsure, .bad)").first().waitFor();
    // A run that ends at this moment must not be started again.
    await page.evaluate(() =>
      document.querySelector("main[data-status=running] button[title=Pause]")?.click(),
    );
    await page.waitForSelector("main:is([data-status=paused], [data-status=done])");
  }
}

describe("nothing overlaps, is cut or is too small", { timeout: 600_000 }, () => {
  test.each([
    ["an inverse problem", `target=groundwater&target.mesh=8&target.modes=4&${FEW}`],
    ["the lab", "solver=gmsfem&cells=32&blocks=4"],
    ...ifLong(
      ["modes", `target=mixture&${BRIEF}`],
      ["a Stan model", `target=stan&${BRIEF}&view.chart=table`],
      ["your own move", `sampler=own&${BRIEF}&view.chart=error`],
      ["a corner plot", `target=funnel&sampler=hamiltonian-walk&${BRIEF}&view.chart=corner`],
      ["ranks", `target=gaussian&target.dim=1&${BRIEF}&view.chart=ranks`],
      ["an unknown curve", `target=ode-coefficient&${FEW}&view.chart=autocorrelation`],
      ["a scatterer", `target=scatter-kite&sampler=pcn&${FEW}&view.stage=fit`],
      ["a move", `sampler=stretch&${BRIEF}&view.mode=step`],
      ["a race of three", `sampler=side&sampler2=hmc&sampler3=de&${BRIEF}&view.mode=race`],
      ["a race of four", `sampler=side&sampler2=hmc&sampler3=de&sampler4=mala&${BRIEF}&view.mode=race`],
      ["a sweep", `sampler=side&sampler2=stretch&${BRIEF}&view.mode=sweep&view.sweep=step`],
      ["a reproduction", "view.mode=reproduce&view.reproduction=resonance"],
      ["the lab in time", "solver=mixed&problem=tracer&cells=32&blocks=4"],
    ),
  ])("in %s", async (name, link) => {
    const visit = await opened(link);
    await fill(visit.page);
    expect(
      await faultsEverywhere(visit, name, { ...LAYOUTS, ...(LONG && { "full embed": FULL_EMBED }) }),
    ).toBe("");
  });

  const parts = LESSONS.flatMap(({ id, parts: own }) => own.map((_, k) => [id, k + 1]));
  test.each(parts.filter(([id, part]) => LONG || (id === "affine" && part === 1)))(
    "in the lesson %s, part %i",
    async (id, part) => {
      const visit = await opened(`view.lesson=${id}&view.part=${part}`);
      await eventually(() => keysOf(visit.page).v).toBeDefined();
      await visit.page.locator(".choice").first().click();
      await press(visit.page, "Reveal the answer");
      await fill(visit.page);
      expect(await faultsEverywhere(visit, `${id} ${part}`)).toBe("");
    },
  );

  test.each([`sampler=hamiltonian-walk&${BRIEF}`, ...ifLong(`target=stan&${BRIEF}`, "solver=msfem")])(
    "in the presenter's drawer, for %s",
    async (link) => {
      const { page } = await opened(`${link}&view.layout=presenter`);
      await reach(page, "done");
      await press(page, "Controls");
      await page.evaluate(() =>
        document.querySelectorAll(".drawer details").forEach((each) => (each.open = true)),
      );
      for (const size of SIZES) {
        await page.setViewportSize(size);
        expect(await faultsOf(page)).toEqual([]);
      }
    },
  );
});

test("the search for faults finds planted ones", async () => {
  const { page } = await opened(`${BRIEF}&view.layout=presenter&view.chart=table`);
  await reach(page, "done");
  await page.addStyleTag({
    content: `.stage { min-height: 200px; flex: none } .verdict { margin-top: -3rem }
      .progress { font-size: 12px } .charts { width: 3rem } .headline h1 { white-space: nowrap }`,
  });
  const faults = await faultsOf(page);
  for (const kind of [/200 px high/, /overlaps/, /is 12.0 px/, /is cut/])
    expect(faults).toContainEqual(expect.stringMatching(kind));
});
