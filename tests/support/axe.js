import axe from "axe-core";

/** Lists every fault of accessibility on the page, one a line. */
export async function violationsOn(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`).join("\n");
}
