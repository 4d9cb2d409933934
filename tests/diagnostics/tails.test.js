import { expect, test } from "vitest";
import { paretoShape } from "../../src/diagnostics/tails.ts";
import { sample } from "../../src/index.ts";
import { hostRandom } from "../../src/kernel/index.ts";
import { tabulate, total } from "../../src/numerics/arrays.ts";
import { codesOf, fourChains, judgeChains } from "../support/chains.js";
import { range } from "../support/statistics.js";
import { LONG } from "../support/tier.js";

const REPEATS = LONG ? 50 : 10;
const random = hostRandom(11);
const normal = () => random.normal();
const uniform = () => random.uniform();
const student = (df) => () => normal() / Math.sqrt(total(df, () => normal() ** 2) / df);
const mixture = (weight, centre, sd) => () => (uniform() < weight ? centre + sd * normal() : normal());

/** Gives the share of runs that are warned of a heavy tail. A sticky chain repeats its draw half the time. */
function alarmRate(draw) {
  const alarms = range(REPEATS, (repeat) => {
    const sticky = repeat % 2 === 1;
    let last;
    const chains = fourChains(sticky ? 3000 : 1000, (_, t) =>
      sticky && t > 0 && uniform() < 0.5 ? last : (last = draw()),
    );
    return codesOf(judgeChains(chains)).includes("heavy-tails");
  });
  return alarms.filter(Boolean).length / REPEATS;
}

test.each([-0.5, 0.2, 0.7, 1.5])("the fit recovers a generalised Pareto shape of %f", (k) => {
  const quantiles = tabulate(400, (i) => ((1 - (i + 0.5) / 400) ** -k - 1) / k);
  expect(Math.abs(paretoShape(quantiles) - k)).toBeLessThan(0.03);
});

test.each(
  Object.entries({
    lognormal: () => Math.exp(normal()),
    "Student's t with 5 degrees of freedom": student(5),
    "a pile at a bound": () => uniform() ** 20,
    "rare counts": () => Math.floor(-Math.log(uniform()) / 4),
    "a far mode with 0.2% of the mass": mixture(0.002, 100, 1),
    "a far mode with 3% of the mass": mixture(0.03, -100, 3),
    "a spike in a slab": mixture(0.04, 0, 100),
  }),
)("%s is no heavy tail", (_, draw) => {
  expect(alarmRate(draw)).toBeLessThanOrEqual(LONG ? 0.02 : 0.1);
});

test.each(
  Object.entries({
    Cauchy: student(1),
    "a lower tail of index 0.7": () => -(uniform() ** (-1 / 0.7)),
    "a discrete power law": () => Math.floor(uniform() ** -1.2),
    "Cauchy in huge units": () => 1e200 * student(1)(),
  }),
)("%s is a heavy tail", (_, draw) => {
  expect(alarmRate(draw)).toBeGreaterThanOrEqual(0.9);
});

test("where there is no mean, the tail leads the verdict", async () => {
  const { summary } = await sample("target=formula&target.logp=-0.85*log(4 %2B (x-3)^2)&steps=600");
  expect(summary.warnings[0]).toMatchObject({ code: "heavy-tails", severity: "bad" });
  expect(summary.warnings[0].message).toMatch(/no mean/);
  expect(JSON.stringify(summary.warnings)).not.toMatch(/modes/);
});
