import { expect, test } from "vitest";
import { diagnosisText } from "../../src/cli/report.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { formatLink, parseLink, patched } from "../../src/config/link.ts";
import { diagnose } from "../../src/diagnostics/diagnose.ts";
import { sample } from "../../src/index.ts";
import { digits } from "../../src/numerics/format.ts";
import { remediesFor } from "../../src/runtime/remedies.ts";
import { codesOf, drawsOf, fourChains } from "../support/chains.js";
import { hostRandom } from "../../src/kernel/index.ts";

const judged = async (link) => (await sample(link)).summary;
const mended = ({ link, warnings }) => judged(formatLink(patched(parseLink(link), warnings[0].fix.patch)));

test("divergences come before the disagreement that they cause, and their fix ends them", async () => {
  const summary = await judged("target=rosenbrock&sampler=hmc&sampler.step=1&walkers=8&steps=400");
  expect(codesOf(summary)[0]).toBe("divergences");
  expect(JSON.stringify(summary.warnings)).not.toMatch(/modes/);
  expect((await mended(summary)).rejected.divergent).toBeLessThan(summary.rejected.divergent / 20);
});

test("separate modes are offered tempering, which joins them", async () => {
  const summary = await judged(
    "target=mixture&target.modes=2&target.separation=20&sampler=hmc&walkers=8&steps=1500",
  );
  expect(summary.warnings[0].message).toMatch(/sampler\.temperatures/);
  expect(diagnosisText(summary)).toContain("Use tempering: set sampler.temperatures=8");
  expect((await mended(summary)).parameters[0].rhat).toBeLessThan(1.1);
});

test("a short run quotes the table's τ, and offers more steps", async () => {
  const { warnings, parameters } = await judged("target=gaussian&sampler=stretch&steps=300");
  const { message, fix } = warnings.find(({ code }) => code === "too-short");
  expect(message).toContain(`τ = ${digits(3)(Math.max(...parameters.map(({ tau }) => tau)))} steps`);
  expect(Number(fix.patch.steps)).toBeGreaterThan(50 * parameters[0].tau);
});

test("a fix is offered only where it can run, and would change something", () => {
  const remedies = (link) => remediesFor(presetOf(link), 100);
  expect(remedies("target=groundwater&sampler=smc-pcn").crossModes()).toBeUndefined();
  expect(remedies("sampler=stretch&sampler.temperatures=32").crossModes()).toBeUndefined();
  expect(remedies("sampler=auto").switchToAuto()).toBeUndefined();
  expect(remedies("sampler=stretch").moreSteps(1000)).toBeUndefined();
  expect(remedies("target=formula&sampler=stretch").crossModes().patch.sampler).toBe("auto");
});

test("many non-finite densities count, unless the target is cut off on purpose", () => {
  const random = hostRandom(2);
  const draws = drawsOf(fourChains(500, () => random.normal()));
  const verdictAt = (nonFinite, truncated) =>
    diagnose(draws, { proposals: 2000, nonFinite, truncated }).verdict;
  expect([2, 100, 1900].map((count) => verdictAt(count, false))).toEqual(["ok", "unsure", "bad"]);
  expect([700, 1700].map((count) => verdictAt(count, true))).toEqual(["ok", "unsure"]);
});

test("a few divergences are blamed where chains are slow, and not where they sit in separate modes", () => {
  const random = hostRandom(3);
  const lead = (memory) => {
    let x = 0;
    const chains = fourChains(
      500,
      (c) => 2 * c + (x = memory * x + Math.sqrt(1 - memory ** 2) * random.normal()),
    );
    return diagnose(drawsOf(chains), { proposals: 2000, divergent: 10 }).warnings[0].message;
  };
  expect(lead(0.99)).toMatch(/diverged.*non-centred/);
  expect(lead(0)).toMatch(/different modes/);
});

test("a limit that a program does not declare is warned of", async () => {
  const { summary } = await sample({
    model: "parameters { real s; } model { s ~ exponential(1); }",
    link: "steps=300",
  });
  expect(summary.warnings[0]).toMatchObject({
    code: "non-finite",
    severity: "unsure",
    message: expect.stringMatching(/bound/),
  });
});

test("an ok verdict says what it cannot see", async () => {
  const summary = await judged("target=gaussian&steps=300");
  expect(summary.warnings).toEqual([]);
  expect(diagnosisText(summary)).toMatch(/\(ok\)\. No test can see a mode/);
});

test("auto, which has no step to set, is offered NUTS with a smaller one", () => {
  const settings = parseLink("target=funnel");
  const { patch } = remediesFor(presetOf(settings), 100).smallerStep();
  expect(presetOf(patched(settings, patch)).lanes[0]).toMatchObject({
    entry: { id: "nuts" },
    params: { acceptance: 0.95 },
  });
});
