import { groupsOf, pool, type Chains } from "../../diagnostics/draws.ts";
import { REFERENCES } from "../../entries/references.ts";
import { mean, total } from "../../numerics/arrays.ts";
import { buildTarget } from "../../config/preset.ts";
import { presetOf } from "../../config/all-entries.ts";
import { follow, meanOf, once } from "./measure.ts";
import type { Comparison, Reproduction } from "./reproduction.ts";

const RUNS = {
  multiscale: { link: "sampler.sigma=0.00001", walkers: 1, steps: 1e6 },
  "gf-aldi": { link: "", walkers: 32, steps: 31_250 },
};
/** These are the paper's figures for multiscale dynamics. */
const CASES = [
  { y: 2, share: 0.492, crossings: 33492 },
  { y: 4.2297, share: 0.33, crossings: 88 },
];
/** A run within these limits has found the posterior. The step of 0.01 alone costs about 2% of the squared gap. */
const FOUND = { squaredGap: 0.05, share: 0.25 };

const targetOf = (y: number) => `target=bimodal-2d&target.y=${y}`;

/** Measures the figures over four independent runs. `portion` shortens them. */
export async function bimodalFigures(sampler: keyof typeof RUNS, y: number, portion = 1) {
  const { link, walkers, steps } = RUNS[sampler];
  const [chains] = await follow(
    `${targetOf(y)}&sampler=${sampler}&sampler.step=0.01&${link}&walkers=${walkers}&init=prior&warmup=1000&steps=${Math.ceil(portion * steps)}`,
    [(theta) => theta[0] - theta[1]],
  );
  const overRuns = (f: (gaps: Float64Array) => number) =>
    meanOf(groupsOf(chains, walkers).map((run: Chains) => f(pool(run))));
  const { sd, covariance } = buildTarget(presetOf(targetOf(y))).exact!;
  const exact = 2 * (sd(0) ** 2 - covariance!);
  const squaredGap = overRuns((gaps) => mean(gaps.map((gap) => gap * gap)));
  const share = overRuns((gaps) => 0.5 - Math.abs(mean(gaps.map(Math.sign))) / 2);
  return {
    exact,
    squaredGap,
    share,
    crossings: overRuns((gaps) => total(gaps.length - 1, (t) => Number(gaps[t] * gaps[t + 1] < 0))),
    found: Math.abs(squaredGap.ours / exact - 1) < FOUND.squaredGap && share.ours > FOUND.share,
  };
}

function experiments(
  sampler: keyof typeof RUNS,
  paper: (typeof CASES)[number],
): (() => Promise<Comparison>)[] {
  const figures = once(() => bimodalFigures(sampler, paper.y));
  const refinable = sampler === "multiscale";
  const row = (what: string) => ({ series: sampler, setting: `y = ${paper.y}, ${what}` });

  async function verdict(name: "squaredGap" | "share", what: string): Promise<Comparison> {
    const { exact, found, ...estimates } = await figures();
    return {
      ...row(what),
      paper: refinable && name === "share" ? paper.share : null,
      ...estimates[name],
      reproduced: found === refinable,
      remark: `exactly ${name === "share" ? 0.5 : exact.toFixed(3)}; it ${found ? "finds" : "misses"} the posterior`,
    };
  }

  async function crossings(): Promise<Comparison> {
    const estimate = (await figures()).crossings;
    const reproduced =
      Math.abs(estimate.ours - paper.crossings) <= 3 * Math.hypot(estimate.error, Math.sqrt(paper.crossings));
    const remark = reproduced ? undefined : "the paper may count each one twice";
    return { ...row("crossings"), paper: paper.crossings, ...estimate, reproduced, remark };
  }

  return [
    () => verdict("squaredGap", "E(θ₁ − θ₂)²"),
    () => verdict("share", "lighter mode's share"),
    ...(refinable ? [crossings] : []),
  ];
}

export const bimodal: Reproduction = {
  name: "bimodal",
  title: "Two modes: multiscale dynamics against gfALDI",
  reference: REFERENCES.pavliotis2022,
  quantity: "figure",
  axis: "log",
  method:
    "The paper's settings, with four runs of a million draws each. It shows in pictures that multiscale dynamics finds this posterior and " +
    `gfALDI does not. Here a sampler finds it if the mean squared gap is within ${100 * FOUND.squaredGap}%, and each mode has a quarter of a run.`,
  experiments: CASES.flatMap((each) => [...experiments("multiscale", each), ...experiments("gf-aldi", each)]),
};
