import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { parseLink } from "../../src/config/link.ts";
import { resolve } from "../../src/config/preset.ts";
import { ALL_ENTRIES } from "../../src/config/all-entries.ts";
import { targets } from "../../src/targets/index.ts";
import { LONG } from "../support/tier.js";

test.each(targets.filter(({ costly, offers }) => !costly || (LONG && offers.includes("gradient"))))(
  "the defaults of $id give a run that is judged ok",
  async ({ id }) => {
    const { summary } = await sample(`target=${id}`);
    expect(summary.warnings.filter(({ severity }) => severity !== "ok")).toEqual([]);
  },
);

test("every example in the gallery is a link that can be run", () => {
  const links = targets.flatMap(({ id, examples = {} }) =>
    Object.values(examples).map((rest) => `target=${id}&${rest}`),
  );
  expect(links.length).toBeGreaterThan(5);
  expect(links.flatMap((link) => resolve(parseLink(link), ALL_ENTRIES).problems)).toEqual([]);
});
