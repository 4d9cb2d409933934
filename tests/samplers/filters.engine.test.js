import { expect, test } from "vitest";
import { bool, hostFunction, hostRandom, real, table } from "../../src/kernel/index.ts";
import { mean, total } from "../../src/numerics/arrays.ts";
import { buildTarget } from "../../src/config/preset.ts";
import { presetOf } from "../../src/config/all-entries.ts";
import { summarise } from "../../src/runtime/summary.ts";
import { guideOf } from "../../src/samplers/sequential/guide.ts";
import { nextStage, WEIGHTLESS } from "../../src/samplers/sequential/resampling.ts";
import { Signal } from "../../src/samplers/sequential/signal.ts";
import { finished, withRun } from "../support/engine.js";
import { range, SIGMAS, zScore } from "../support/statistics.js";
import { createContext } from "../../src/samplers/core/context.ts";

const LINEAR = "target=stochastic-ns&target.advection=off";

/** With p² sensors that resolve every mode, FᵀF = cI, so each coordinate has a Kalman filter of its own. */
function kalman({ start, decay, diffusion, gap, noise }, side) {
  const c = side ** 2 / (2 * Math.PI ** 2);
  const r = noise.sd ** 2 / c;
  const laws = range(decay.length, (i) => ({ mean: start.truth[i], variance: start.sd[i] ** 2 }));
  /** Takes FᵀY, and gives the log evidence over that of a fluid at rest. */
  const observe = (observed) =>
    total(laws.length, (i) => {
      const fall = Math.exp(-decay[i] * gap);
      const m = fall * laws[i].mean;
      const p = fall ** 2 * laws[i].variance + (diffusion[i] ** 2 * (1 - fall ** 2)) / (2 * decay[i]);
      const y = observed[i] / c;
      laws[i] = { mean: m + (p * (y - m)) / (p + r), variance: (p * r) / (p + r) };
      return -((y - m) ** 2 / (p + r) + Math.log(1 + p / r) - (y * y) / r) / 2;
    });
  return { laws, observe };
}

test("the Kalman filter has the variances and expected errors that are known for it", () => {
  const { dynamics } = buildTarget(
    presetOf(`${LINEAR}&target.noise=${Math.sqrt(0.8) / (2 * Math.PI)}`),
  ).structure;
  const { laws, observe } = kalman(dynamics, 16);
  const errors = range(
    5,
    () => (observe(dynamics.decay), total(laws.length, (i) => dynamics.errorWeights[i] * laws[i].variance)),
  );
  expect(errors.map((error) => Number(error.toFixed(3)))).toEqual([0.186, 0.167, 0.163, 0.162, 0.161]);
  expect(laws[0].variance).toBeCloseTo(0.001532, 5);
});

const ENSEMBLES = 16;
const STEPS = 3;
const SMALL = `${LINEAR}&target.modes=1&target.grid=4&target.substeps=2&ensembles=${ENSEMBLES}`;

test.each([
  ["pf-guided-tempered&sampler.moves=4", 256],
  ["pf-tempered&sampler.moves=6", 256],
  ["pf-guided", 2048],
  ["pf-bootstrap", 4096],
  ["enkf", 128],
])("with advection off, %s is the Kalman filter", (sampler, walkers) =>
  withRun(`${SMALL}&target.noise=0.4&sampler=${sampler}&walkers=${walkers}`, async (run) => {
    const { laws, observe } = kalman(run.target.structure.dynamics, 4);
    let evidence = 0;
    for (let k = 0; k < STEPS; k++) {
      await run.advance(1);
      // The first ensemble's readings open the working memory.
      const readings = await run.engine.read(run.executor.simulation.context.buffers.work.buffer, 32);
      evidence +=
        observe(run.record.stats[0].observed) -
        total(32, (m) => readings[m] ** 2 / 0.16 + Math.log(2 * Math.PI * 0.16)) / 2;
    }
    const averages = (f) =>
      range(ENSEMBLES, (e) => mean(range(walkers, (k) => f((e * walkers + k) * laws.length))));
    const { particles } = run.record.report.filter;
    // Over all the coordinates at once, since sixteen ensembles give each error too loosely for many tests.
    const standard = (row, i) => (particles[row + i] - laws[i].mean) / Math.sqrt(laws[i].variance);
    expect(
      zScore(
        averages((row) => total(8, (i) => standard(row, i) ** 2)),
        8,
      ),
    ).toBeLessThan(SIGMAS);
    expect(
      zScore(
        averages((row) => total(8, (i) => standard(row, i))),
        0,
      ),
    ).toBeLessThan(SIGMAS);
    expect(Math.max(...range(8, (i) => Math.abs(mean(averages((row) => standard(row, i))))))).toBeLessThan(
      0.15,
    );
    const { logEvidence, logEvidenceError } = summarise(run);
    expect(sampler === "enkf" || Math.abs(logEvidence - evidence) < SIGMAS * logEvidenceError).toBe(true);
  }),
);

test("Girsanov's weight has mean 1", () => {
  const target = buildTarget(presetOf("target=stochastic-ns&target.modes=2&target.grid=3&target.noise=0.5"));
  const signal = new Signal(createContext(target, { ensembles: 1, walkers: 1, ladder: [1] }));
  const guide = guideOf(target.structure.dynamics);
  const random = hostRandom(1);
  const observed = table(range(24, () => 0.5 * random.normal()));
  const logWeight = hostFunction(signal.noiseLength, 1, (noise, out) => {
    const x = signal.priorMean.stored();
    out.set(
      0,
      signal.advance(x, noise, (step) => guide(step, x, observed)),
    );
  });
  const logs = range(4000, () => logWeight(range(signal.noiseLength, random.normal))[0]);
  expect(zScore(logs, 0)).toBeGreaterThan(SIGMAS);
  expect(zScore(logs.map(Math.exp), 1)).toBeLessThan(SIGMAS);
});

test("a stage leaves the wanted ESS, and each particle its due of descendants", () => {
  const logs = [...range(99, (k) => -3 * k), WEIGHTLESS];
  const stage = hostFunction(100, 102, (x, out) => {
    const { power, ess } = nextStage(x, real(0), 0.5, bool(false), real(0.3), out.slice(2, 100));
    [power, ess].forEach((value, k) => out.set(k, value));
  });
  const [power, ess, ...ancestors] = stage(logs);
  expect(ess).toBeCloseTo(49.5, 2);
  const weights = logs.map((log) => Math.exp(power * log));
  weights.forEach((weight, k) =>
    expect(Math.abs(ancestors.filter((parent) => parent === k).length - weight / mean(weights))).toBeLessThan(
      1,
    ),
  );
});

test("heavy-tailed noise is filtered too, and a collapse is reported", async () => {
  const link =
    "target=stochastic-ns&target.modes=2&target.grid=8&target.errors=student&target.noise=0.05&steps=2";
  const tempered = await finished(link, summarise);
  const plain = await finished(`${link}&sampler=pf-bootstrap`, summarise);
  expect(tempered.verdict).toBe("ok");
  expect(plain.warnings[0].code).toBe("weight-collapse");
  expect(tempered.filter[1].error).toBeLessThan(plain.filter[1].error / 2);
});
