/** A lesson's answers are claims about runs, so they are tested. */
import { LONG } from "../support/tier.js";
import { expect, test } from "vitest";
import { sample } from "../../src/index.ts";
import { isLabLink, VIEW_KEYS } from "../../src/config/keys.ts";
import { LESSONS } from "../../src/content/lessons/index.ts";
import { parseLink } from "../../src/config/link.ts";
import { averageOf } from "../../src/present/race-table.ts";
import { sweep } from "../../src/runtime/sweep.ts";
import { efficiencyOf } from "../../src/runtime/summary.ts";

const lead = ({ lanes }) => efficiencyOf(lanes[0]).perEvaluation / efficiencyOf(lanes[1]).perEvaluation;
const varianceOf = ({ parameters: [x] }) => x.sd ** 2;
const has = ({ warnings }, code) => warnings.some((warning) => warning.code === code);
/** The modes are at x1 = ±8.66, and the heavier is on the left. */
const heavierShare = ({ parameters: [x] }) => 0.5 - x.mean / (2 * 8.66);

const SLOW = ["gradients", "bias", "move", "dimension", "mesh", "screening"];

const CLAIMS = {
  ensembles: [(run) => efficiencyOf(run).tau > 100, (run) => run.acceptance > 0.5, (run) => lead(run) > 10],
  affine: [
    (run) => lead(run) < 1.1,
    (run, [before]) =>
      Math.abs(run.acceptance - before.acceptance) < 0.01 &&
      Math.abs(efficiencyOf(run).tau / efficiencyOf(before).tau - 1) < 0.1 &&
      lead(run) > 10,
    (run) => run.acceptance < 0.2 && efficiencyOf(run).tau > 100,
  ],
  dimension: [
    (run) => run.acceptance < 0.001,
    async (_, __, link) => {
      const times = [];
      for await (const { lane, efficiency } of sweep({ ...parseLink(link), steps: "4000", walkers: "66" }))
        if (lane === 0) times.push(efficiency.tau);
      return Math.abs(Math.log(times.at(-1) / times[0]) / Math.log(16) - 1) < 0.2;
    },
    (run) => lead(run) > 5,
  ],
  gradients: [
    (run) => run.acceptance > 0.9,
    (run) => run.rejected.divergent > 0.5 * 128 * run.steps,
    (run) => lead(run) > 10,
  ],
  modes: [
    (run) => Math.abs(heavierShare(run) - 0.5) < 0.1,
    (run) => Math.abs(heavierShare(run) - 2 / 3) < 0.02,
    (run) => heavierShare(run) < 0.01,
  ],
  bias: [
    ({ lanes: [mala, ula] }) =>
      Math.abs(varianceOf(mala) - 1) < 0.02 &&
      Math.abs(varianceOf(ula) - 1 / 0.6) < 0.03 &&
      Math.abs(mala.acceptance - 5 / 6) < 0.02,
    (run) => Math.abs(efficiencyOf(run.lanes[1]).tau / 39 - 1) < 0.2 && lead(run) > 10,
    ({ lanes: [inTurn, atOnce] }) =>
      Math.abs(varianceOf(inTurn) - 1) < 0.015 && Math.abs(varianceOf(atOnce) - 0.952) < 0.015,
  ],
  move: [
    (run) => Math.abs(run.parameters[0].sd - 0.77) < 0.02 && has(run, "biased"),
    ({ lanes: [mended] }) => Math.abs(varianceOf(mended) - 1) < 0.02 && mended.verdict === "ok",
    ({ lanes: [right, wrong] }) =>
      right.verdict === "ok" &&
      has(wrong, "biased") &&
      wrong.parameters.every(({ rhat, ess }) => rhat < 1.01 && ess > 1000),
  ],
  mesh: [
    ({ lanes: [pcn, walk] }) => walk.acceptance > 0.7 * pcn.acceptance,
    ({ lanes: [pcn, walk] }, [few]) => pcn.acceptance > few.acceptance - 0.1 && walk.acceptance < 0.03,
    (run, [, coarse]) => Math.abs(run.acceptance - coarse.acceptance) < 0.05,
  ],
  collapse: [
    (run) => averageOf(run, "ess") > 50,
    (run) => averageOf(run, "ess") < 6 && has(run, "weight-collapse"),
    ({ lanes: [tempered, plain] }) => averageOf(tempered, "error") < averageOf(plain, "error") / 2,
  ],
  screening: [
    ({ screening: { proposals, stages } }) => stages[1].solves < proposals / 4,
    ({ lanes: [a, b] }) =>
      a.parameters.every(
        (p, j) => Math.abs(p.mean - b.parameters[j].mean) < 4 * Math.hypot(p.mcse, b.parameters[j].mcse),
      ),
    ({ lanes: [a, b] }) => efficiencyOf(a).tau > 2 * efficiencyOf(b).tau && a.verdict !== "ok",
  ],
  diagnostics: [
    (run) => run.acceptance > 0.98 && run.verdict !== "ok",
    (run) => run.parameters[0].rhat < 1.005 && has(run, "inexact"),
    (run) => has(run, "too-short"),
  ],
};

/** Those of the solver lab are tested with it. */
const SAMPLING = LESSONS.filter(({ parts }) => !isLabLink(parseLink(parts[0].link)));

test.each(SAMPLING.filter(({ id }) => LONG || !SLOW.includes(id)))(
  "the runs of $title bear out its answers",
  async ({ id, parts }) => {
    const runs = [];
    for (const [k, { link, choices, answer }] of parts.entries()) {
      runs.push((await sample(link)).summary);
      expect.soft(await CLAIMS[id][k](runs[k], runs, link), `part ${k + 1}: ${choices[answer]}`).toBe(true);
    }
  },
);

test("a link can name every lesson, and no other", () => {
  expect(VIEW_KEYS.lesson.options).toEqual(["none", ...LESSONS.map(({ id }) => id)]);
});
