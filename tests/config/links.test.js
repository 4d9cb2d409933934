import { describe, expect, test } from "vitest";
import { catalog } from "../../src/present/catalog.ts";
import * as edits from "../../src/config/edits.ts";
import { formatLink, parseLink, patched } from "../../src/config/link.ts";
import { linkOf, resolve as resolveIn } from "../../src/config/preset.ts";
import { ALL_ENTRIES, presetOf } from "../../src/config/all-entries.ts";
import { InputError } from "../../src/entries/input-error.ts";
import { sample } from "../../src/runtime/sample.ts";

const { withSampler, withoutLane } = edits;
const [resolve, edited, normalised, withTarget] = [
  resolveIn,
  edits.edited,
  edits.normalised,
  edits.withTarget,
].map(
  (change) =>
    (...args) =>
      change(...args, ALL_ENTRIES),
);
const problemsOf = (link) => resolve(parseLink(link)).problems;

describe("the text of a link", () => {
  test.each(["#a=1&b=x", "a=1&b=x", "https://example.org/lab/?q=2#a=1&b=x", " #a=1&&b=x& "])("%j", (link) => {
    expect(parseLink(link)).toEqual({ a: "1", b: "x" });
  });

  test("keeps a plus sign, and round-trips any text", () => {
    expect(presetOf("target.b=1e+2").target.params.b).toBe(100);
    const settings = { "a&b": "1+2 = 3 #%é", ["__proto__"]: "x" };
    expect(Object.entries(parseLink(formatLink(settings)))).toEqual(Object.entries(settings));
  });

  test.each([
    ["seed=%E0%A4", /percent code/],
    ["seed=1&seed=2", /twice/],
    [`seed=${"1".repeat(200_000)}`, /limit/],
  ])("refuses a damaged link", (link, message) => {
    expect(() => parseLink(link)).toThrow(message);
  });
});

test("a written link spells out what affects the draws, and reads back the same", () => {
  expect(linkOf(presetOf("target=ring&sampler=side-uniform&seed=0"))).toBe(
    "#v=1&target=ring&target.dim=2&sampler=side&sampler.noise=uniform&sampler.sigma=1.863&walkers=512&ensembles=4&warmup=300&thin=1&seed=0&init=default&engine=auto",
  );
  for (const { id: target } of catalog.targets) {
    const link = linkOf(presetOf(`target=${target}&sampler2=auto&steps=9`));
    expect(linkOf(presetOf(link))).toBe(link);
  }
});

describe("bad input names its cause, and its fix mends the link", () => {
  test.each([
    ["sampler=strech", /no sampler called "strech".*Did you mean stretch/],
    ["target=Rosenbrok", /Did you mean rosenbrock/],
    ["walker=32", /unknown key, "walker".*Did you mean walkers/],
    ["target=ring&dim=3", /Did you mean target\.dim/],
    ["sampler=side&sampler.a=2", /unknown key, "sampler\.a"/],
    ["walkers=many", /walkers must be a whole number from 1 to 1048576, not "many"/],
    ["walkers=", /walkers must be/],
    ["walkers=10.5", /whole number/],
    ["seed=-1", /seed must be/],
    ["seed=0x10", /seed must be/],
    ["target.b=NaN", /target\.b must be a number/],
    ["target.b=1e999", /target\.b must be a number/],
    ["sampler=stretch&sampler.a=1", /sampler\.a must be a number from 1\.001/],
    ["init=exactt", /Did you mean exact/],
    ["target=gaussian&target.dim=2049", /from 1 to 2048/],
    [
      "target=gaussian&target.dim=10&sampler=stretch&walkers=8",
      /Too few walkers: stretch needs at least 12 in 10 dimensions/,
    ],
    ["sampler=side&walkers=4", /Too few walkers/],
    ["walkers=33", /must be even/],
    ["sampler=eqn-blend&walkers=30", /multiple of 4/],
    ["target=funnel&sampler=eks", /needs a forward map/],
    ["sampler=eqn-local&sampler.coordinates=3", /has only 2/],
    ["sampler.temperatures=0", /from 1 to 32/],
    ["sampler=pcn", /pcn needs a Gaussian prior, which rosenbrock does not offer/],
    ["target=groundwater&init=exact", /needs exact draws/],
    ["target=gaussian&target.dim=2048&sampler=hmc&walkers=100000", /past the memory limit of 128 MiB/],
    ["steps=5&thin=10", /store none/],
    ["view.x=3", /view\.x must be a whole number from 1 to 2/],
  ])("%s", (link, message) => {
    const [problem, ...others] = problemsOf(link);
    expect(problem.message).toMatch(message);
    expect(others).toEqual([]);
    expect(resolve(patched(parseLink(link), problem.fix.patch)).problems).toEqual([]);
  });

  test("every problem is told at once", () => {
    expect(problemsOf("sampler=strech&walkers=x&colour=red")).toHaveLength(3);
  });

  test("a link from a later format is refused", () => {
    expect(() => presetOf("v=2")).toThrow(/newer release/);
  });

  test.each([
    { link: "sampler=stretch&spread=0" },
    {
      link: "sampler=stretch&walkers=4&ensembles=1",
      start: [
        [0, 0],
        [1, 1],
        [2, 2],
        [3, 3],
      ],
    },
  ])("a start without full rank: $link", async (options) => {
    const run = sample(options);
    await expect(run).rejects.toThrow(/does not have full rank/);
    await expect(run).rejects.toBeInstanceOf(InputError);
  });
});

describe("editing a link", () => {
  const from = (link) => normalised(parseLink(link));

  test("defaults follow the dimension, and chosen values stay", () => {
    const change = { "target.dim": "100" };
    expect(edited(from("target=gaussian&sampler=side"), change)).toMatchObject({
      "sampler.sigma": "0.1687",
      walkers: "202",
    });
    expect(edited(from("target=gaussian&sampler=side&sampler.sigma=0.5&walkers=600"), change)).toMatchObject({
      "sampler.sigma": "0.5",
      walkers: "600",
    });
  });

  test("a new target keeps a sampler that can run on it, and replaces one that cannot", () => {
    const switched = (link, id) => edited(from(link), withTarget(from(link), id));
    expect(switched("sampler=stretch&seed=7", "ring")).toMatchObject({
      target: "ring",
      sampler: "stretch",
      seed: "7",
    });
    expect(switched("target=gaussian&sampler=pcn", "ring")).toMatchObject({ sampler: "auto" });
    expect(resolve(switched("init=exact&skew=2&view.y=1", "groundwater")).problems).toEqual([]);
  });

  test("lanes keep their parameters when another is replaced or removed", () => {
    const race = from("sampler=stretch&sampler2=hmc&sampler3=side&sampler3.sigma=0.5");
    expect(edited(race, withSampler(race, "sampler", "de"))).toMatchObject({
      sampler: "de",
      sampler2: "hmc",
      "sampler3.sigma": "0.5",
    });
    const shorter = edited(race, withoutLane(race, 0));
    expect(shorter).toMatchObject({ sampler: "hmc", sampler2: "side", "sampler2.sigma": "0.5" });
    expect(shorter).not.toHaveProperty("sampler3");
  });

  test("an unsound link is left as it was written", () => {
    expect(from("sampler=strech")).toEqual({ sampler: "strech" });
  });
});
