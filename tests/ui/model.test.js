import { readFileSync } from "node:fs";
import axe from "axe-core";
import { expect, test } from "vitest";
import { downloaded, eventually, finalSummary, hostSite, keysOf, press, reach } from "../support/site.js";
import { range } from "../support/statistics.js";
import { workbookOf } from "../support/tables.js";
import { ifLong } from "../support/tier.js";

const site = hostSite({ webgpu: false });
const BRIEF = "walkers=8&warmup=60&steps=150&view.chart=table";
const MEAN = "data { int N; vector[N] y; }\nparameters { real m; }\nmodel { y ~ normal(m, 1); }";

const editorOf = (page) => page.locator(".cm-content");
const upload = (page, files) =>
  page.locator(".model input[type=file]").setInputFiles(
    Object.entries(files).map(([name, text]) => ({
      name,
      mimeType: "text/plain",
      buffer: Buffer.from(text),
    })),
  );
async function finalMeanOf(page, name) {
  await eventually(() => page.locator(".model [role=status]").count()).toBe(1);
  await eventually(async () => (await finalSummary(page)).parameters[0].name).toBe(name);
  return (await finalSummary(page)).parameters[0].mean;
}

test("a typed formula is sampled, and a broken draft is underlined and outlasts a reload", async () => {
  const page = await site.open(`target=formula&${BRIEF}`);
  await editorOf(page).click();
  await page.keyboard.press("ControlOrMeta+A");
  // These letters are also the page's shortcuts.
  await page.keyboard.type("-(rnp - 40)^2");
  await eventually(() => keysOf(page)["target.logp"]).toBe("-(rnp - 40)^2");
  expect(await finalMeanOf(page, "rnp")).toBeCloseTo(40, 0);

  await page.keyboard.type(" + lgo(2)");
  await page.locator(".cm-lintRange-error").waitFor();
  await page.reload();
  expect(await page.locator(".cm-lintRange-error").textContent()).toBe("lgo");
  expect(await page.getByRole("alert").textContent()).toMatch(/column 17.*lgo/);
  await reach(page, "done");
  await press(page, "Go back to what is running");
  expect(await editorOf(page).textContent()).toBe("-(rnp - 40)^2");
});

test("a program and its data can be brought back after the example has been edited", async () => {
  const page = await site.open(`target=stan&${BRIEF}`);
  await upload(page, { "mean.stan": MEAN, "y.csv": "y\n6\n7\n8" });
  await finalMeanOf(page, "m");
  const written = keysOf(page);
  await page.evaluate((hash) => (location.hash = hash), `target=stan&${BRIEF}`);
  await editorOf(page).getByText("slope").first().waitFor();
  for (const key of ["Space", "Enter"]) {
    const before = page.url();
    await editorOf(page).press(key);
    await eventually(() => page.url()).not.toBe(before);
  }
  await page.getByText("Bring back a program that you wrote").click();
  expect(await page.locator(".earlier button").allTextContents()).toEqual(["m"]);
  await press(page, "m");
  await eventually(() => keysOf(page)["target.code"]).toBe(written["target.code"]);
  expect(keysOf(page)["target.data"]).toBe(written["target.data"]);
  await eventually(() => page.locator(".earlier button").allTextContents()).toEqual([
    expect.stringContaining("slope"),
  ]);
});

test("large data outlast a reload, and reach another browser in a project", async () => {
  const page = await site.open(`target=stan&${BRIEF}&ensembles=2`);
  await upload(page, {
    "mean.stan": MEAN,
    "y.csv": `y\n${range(3000, (n) => 7 + Math.sin(n * n)).join("\n")}`,
  });
  await eventually(() => keysOf(page)["target.data"]).toMatch(/^file~/);
  const mean = await finalMeanOf(page, "m");
  expect(mean).toBeCloseTo(7, 1);
  await page.reload();
  await reach(page, "done");
  expect(await finalMeanOf(page, "m")).toBe(mean);

  const project = await downloaded(page, "Save project");
  const other = await site.open(page.url());
  await other
    .getByText(/Open its project file/)
    .first()
    .waitFor();
  await other.locator(".model input[type=file]").setInputFiles(project);
  await reach(other, "done");
  expect(await finalMeanOf(other, "m")).toBe(mean);
});

test.each(["dark", ...ifLong("light")])(
  "markup in dropped data stays text, and axe-core finds nothing serious in the %s theme",
  async (colorScheme) => {
    const page = await site.open(`target=stan&${BRIEF}`, { colorScheme, reducedMotion: "reduce" });
    await editorOf(page).waitFor();
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["<img src=x onerror=alert(1)>,y\n1,2\n"], "data.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    });
    expect(await page.locator(".model [role=alert]").textContent()).toContain("<img src=x onerror=alert(1)>");
    expect(await page.locator(".model img[src=x]").count()).toBe(0);
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() => window.axe.run(".sidebar"));
    expect(
      violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    ).toEqual([]);
  },
);

test("a link that would hang the tab is refused, and its program can be mended", async () => {
  const code = "parameters { real x; } model { for (i in 1:2000000000) x ~ std_normal(); }";
  const page = await site.open(`target=stan&${BRIEF}&target.code=${encodeURIComponent(code)}`);
  await reach(page, "error");
  expect(await page.getByRole("alert").first().textContent()).toMatch(/limit of 100,000,000 operations/);
  await editorOf(page).fill(code.replace("2000000000", "2"));
  await reach(page, "done");
});

test("a workbook is previewed, its columns are chosen, and refused data never stand under a green verdict", async () => {
  const page = await site.open(`target=stan&${BRIEF}&ensembles=2`);
  const rows = [["site", "Yield (t)", "rain"], ...range(8, (k) => [`Farm ${k}`, 20 + k, 100])];
  await upload(page, { "mean.stan": MEAN, "farms.xlsx": workbookOf({ Farms: rows }) });
  await page.getByText("Not your latest change").waitFor();
  expect(await page.locator(".data header").textContent()).toMatch(/not in use/);
  await page.getByLabel("y", { exact: true }).selectOption("Yield (t)");
  expect(await finalMeanOf(page, "m")).toBeCloseTo(23.5, 0);
  expect(await page.locator(".data-rows thead").textContent()).toBe(
    "Rowsitenot usedYield (t)as yrainnot used",
  );

  const project = readFileSync(await downloaded(page, "Save project"), "utf8");
  await editorOf(page).fill("parameters {");
  await page.getByText("Not your latest change").waitFor();
  await upload(page, { "saved.json": project });
  await page.locator(".model [role=status]").waitFor();

  await page.locator("#target").selectOption("ring");
  await page.locator(".model").waitFor({ state: "detached" });
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "saved.json"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, project);
  expect(await finalMeanOf(page, "m")).toBeCloseTo(23.5, 0);
});
