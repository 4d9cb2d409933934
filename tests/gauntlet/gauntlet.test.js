/** One problem of each family. `npm run gauntlet` runs many. */
import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { LONG } from "../support/tier.js";
import { HARD } from "./families.js";
import { trial } from "./trial.js";

/** Its hundreds of modes take most of a minute. */
const SLOW = "a faint period";

test.each(Object.keys(HARD).filter((name) => name !== SLOW))("%s is right and ok", async (name) => {
  const { right, summary } = await trial(sample, HARD[name], 1, LONG ? {} : { walkers: 16 });
  expect({ right, verdict: summary.verdict }).toEqual({ right: true, verdict: "ok" });
});

test.runIf(LONG)(`${SLOW} is not wrong and ok`, async () => {
  const { right, ok } = await trial(sample, HARD[SLOW], 1);
  expect(right || !ok).toBe(true);
});
