import { expect, onTestFinished, test, vi } from "vitest";
import { checkedPreset, load, parseLink } from "../../src/api/links.ts";
import { Race } from "../../src/api/runs.ts";
import { firstClause } from "../../src/ui/race/first-clause.ts";
import { Observer } from "../../src/ui/worker/observer.ts";

test("a summary covers at least half of the steps, though no time passes", async () => {
  const settings = parseLink(
    "target=gaussian&sampler=stretch&sampler2=side&walkers=8&warmup=5&steps=99&engine=cpu",
  );
  const race = await Race.start(checkedPreset(settings, await load(settings)), {});
  const clock = vi.spyOn(performance, "now").mockReturnValue(1);
  onTestFinished(() => {
    clock.mockRestore();
    race.dispose();
  });
  const summaries = [];
  const focus = { coordinates: [0, 1], speed: "max", charts: [] };
  const observer = new Observer(race, ({ summary }) => summary && summaries.push(summary), focus);
  for (let k = 0; k < 45; k++) {
    await race.step();
    await observer.observe();
  }
  expect(summaries.map(({ lanes }) => lanes[1].steps)).toEqual([0, 1, 3, 7, 15, 31]);
});

test.each([
  ["The density has 4 modes, and walkers seldom cross between them", ", so their weights cannot be trusted."],
  ["The chains disagree about y", " (R-hat 2.07). They may have settled in different modes."],
  ["No walker visited the mode at x = 3.1, y = 2", ", which a search found."],
  ["R-hat of x is 1.020, above 1.01", ": the chains do not quite agree yet."],
])("a lane's short reason keeps the fault: %s", (fault, rest) => {
  expect(firstClause(fault + rest)).toBe(fault);
});
