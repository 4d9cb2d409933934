/**
 * This module implements the particle filters of Pons Llopis et al. (2018). A particle is its start, its noise, its
 * end, and its log weight.
 */
import { range } from "d3-array";
import { param, type ValuesOf } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { bool, loop, real, sum, variable, vector, when, type Int } from "../../kernel/index.ts";
import { locals, type Fields } from "../../kernel/lang/arena.ts";
import { rotationFromSine } from "../function-space/flow.ts";
import { BETA } from "../function-space/pcn.ts";
import type { Walker } from "../core/walker.ts";
import { defineSampler, type SamplerStep } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { countMoves } from "../core/stats.ts";
import { STATUS } from "../core/status.ts";
import { KernelBuilder } from "../core/kernels.ts";
import { guideOf } from "./guide.ts";
import { ESS_SHARE, nextStage, WEIGHTLESS } from "./resampling.ts";
import { filterTraits, isFirst, Signal } from "./signal.ts";

const MAX_STAGES = 24;
const STREAMS = { resampling: 2, moves: 3 };
/**
 * Tuning acts on the log of the step. The target sharpens from stage to stage, so the step falls even when it was
 * right.
 */
const TUNING = { acceptance: 0.2, gain: 3, sharpening: 0.2 };
const PARTS = ["start", "noise", "end", "logWeight"] as const;

type Particle = Fields<(typeof PARTS)[number]>;

const tempered = (moves: number) => ({
  moves: param.integer("Moves in a stage m", { min: 0, max: 200, default: moves, log: true }),
  ess: ESS_SHARE,
  beta: BETA,
});

const copy = (to: Particle, from: Particle) => PARTS.forEach((part) => to[part].assign(from[part]));

function particleFilter(
  context: SamplerContext,
  guided: boolean,
  tempering?: ValuesOf<ReturnType<typeof tempered>>,
): SamplerStep {
  const { dim, shape } = context;
  const { walkers, ensembles } = shape;
  const { moves, ess: share, beta } = tempering ?? { moves: 0, ess: 1, beta: 1 };
  const signal = new Signal(context);
  const guide = guided ? guideOf(signal.dynamics) : undefined;
  const lengths = { start: dim, noise: signal.noiseLength, end: dim, logWeight: 1 };
  const [particles, copies] = [0, 1].map(() => context.buffers.work.records(ensembles * walkers, lengths));
  const counters = context.buffers.work.records(ensembles * walkers, { latest: 1, accepted: 1, tried: 1 });
  const stages = context.buffers.work.records(ensembles, { ancestors: walkers, active: 1, beta: 1 });
  const counts = countMoves(context, Number(moves > 0));
  const rowOf = (ensemble: Int, k: Int) => ensemble.mul(walkers).add(k);

  /** Fills in the end and the weight, from the start and the noise. */
  function follow({ ensemble }: Walker, { start, noise, end, logWeight }: Particle): void {
    end.assign(start);
    const girsanov = signal.advance(
      end,
      noise,
      guide && ((step) => guide(step, end, signal.stats.of(ensemble).observed)),
    );
    const log = girsanov.add(signal.logLikelihood(ensemble, end));
    const finite = log.isFinite();
    logWeight.set(0, finite.select(log, WEIGHTLESS));
    when(finite.not(), () => end.assign(start));
  }

  const propagate = context.kernels.perWalker("propagate", "all", (walker, pass) => {
    const own = locals(lengths);
    own.start.assign(walker.x);
    own.noise.assign(walker.random(pass).normals(signal.noiseLength));
    follow(walker, own);
    copy(particles(walker.row), own);
    for (const counter of Object.values(counters(walker.row))) counter.set(0, 0);
    counts.of(walker).nonFinite.set(0, own.logWeight.at(0).gt(WEIGHTLESS).select(0, 1));
  });

  const weigh = context.kernels.perEnsemble("weigh", (ensemble, pass) => {
    const stats = signal.stats.of(ensemble);
    const own = stages(ensemble);
    const power = stats.power.at(0);
    const opening = pass.stage.eq(0);
    own.active.set(0, power.lt(1).select(1, 0));
    when(power.lt(1), () => {
      const uniform = context.kernels
        .everyone(ensemble)
        .at(0)
        .random(pass, STREAMS.resampling)
        .at(pass.stage)
        .uniform();
      const logs = vector(walkers, (k) => particles(rowOf(ensemble, k)).logWeight.at(0));
      const stage = nextStage(
        logs,
        power,
        share,
        tempering ? pass.stage.eq(MAX_STAGES - 1) : bool(true),
        uniform,
        own.ancestors,
      );
      stats.power.set(0, stage.power);
      stats.ess.set(0, stage.ess);
      stats.stages.increment(0, 1);
      stats.logEvidence.increment(0, stage.logMeanWeight.add(opening.select(signal.logConstant, 0)));
      // From the paper's ρ, each stage's step is corrected by how the last one fared.
      const accepted = sum(walkers, (k) => counters(rowOf(ensemble, k)).latest.at(0)).div(walkers);
      const tuned = own.beta
        .at(0)
        .mul(accepted.sub(TUNING.acceptance).mul(TUNING.gain).sub(TUNING.sharpening).exp())
        .min(1);
      own.beta.set(
        0,
        beta === "auto" ? opening.select(Math.sqrt(1 - (guided ? 0.5 : 0.9) ** 2), tuned) : beta,
      );
    });
  });

  const whileActive = (label: string, body: Parameters<KernelBuilder["perWalker"]>[2]) =>
    context.kernels.perWalker(label, "all", (walker, pass) =>
      when(stages(walker.ensemble).active.at(0).eq(1), () => body(walker, pass)),
    );

  const inherit = whileActive("inherit", ({ ensemble, index, row }) =>
    copy(copies(row), particles(rowOf(ensemble, stages(ensemble).ancestors.at(index).toInt()))),
  );

  // The move is pCN on the noise. At the first observation the start is uncertain too, and moves with half the step,
  // twice as often.
  const move = whileActive("move", (walker, pass) => {
    const own = particles(walker.row);
    const counter = counters(walker.row);
    copy(own, copies(walker.row));
    if (moves > 0) {
      const step = stages(walker.ensemble).beta.at(0);
      const first = isFirst(pass);
      const turn = rotationFromSine(step);
      const startTurn = rotationFromSine(first.select(step.mul(0.5), 0));
      const count = first.select(2 * moves, moves);
      const accepted = variable(real(0));
      const trial = locals(lengths);
      const random = walker.random(pass, STREAMS.moves);
      loop(count.toInt(), (k) => {
        const draws = random.at(pass.stage.mul(2 * moves).add(k));
        const drift = own.start.sub(signal.priorMean).scale(startTurn.pull);
        trial.start.assign(own.start.sub(drift).add(signal.priorDraw(draws).scale(startTurn.sin)));
        trial.noise.assign(
          own.noise.sub(own.noise.scale(turn.pull)).add(draws.normals(signal.noiseLength).scale(turn.sin)),
        );
        follow(walker, trial);
        const logRatio = trial.logWeight
          .at(0)
          .sub(own.logWeight.at(0))
          .mul(signal.stats.of(walker.ensemble).power.at(0));
        when(draws.uniform().log().lt(logRatio), () => {
          copy(own, trial);
          accepted.update((total) => total.add(1));
        });
      });
      counter.latest.set(0, accepted.get().div(count));
      counter.accepted.increment(0, accepted.get());
      counter.tried.increment(0, count);
      counts.of(walker).accepted.set(0, counter.accepted.at(0).div(counter.tried.at(0)));
    }
    walker.x.assign(own.end);
    walker.status.set(STATUS.evaluations, counter.tried.at(0).add(1));
  });

  return signal.around(
    [
      { kernel: propagate },
      ...range(tempering ? MAX_STAGES : 1).flatMap((stage) =>
        [weigh, inherit, move].map((kernel) => ({ kernel, stage })),
      ),
    ],
    counts,
  );
}

const FILTER = {
  family: "Filters" as const,
  references: [REFERENCES.ponsLlopis2018],
  traits: () => filterTraits(true, 16_384),
};

export const pfBootstrap = defineSampler({
  ...FILTER,
  id: "pf-bootstrap",
  name: "Bootstrap filter",
  formula: String.raw`x_i \sim p(\,\cdot \mid x_i^-),\quad W_i \propto p(Y \mid x_i)`,
  about:
    "Let every particle drift, weigh it by the observation, and resample. With many sharp sensors, one particle takes all the weight.",
  references: [REFERENCES.gordon1993, REFERENCES.ponsLlopis2018],
  params: {},
  build: (_, context) => particleFilter(context, false),
});

export const pfGuided = defineSampler({
  ...FILTER,
  id: "pf-guided",
  name: "Guided filter",
  formula: String.raw`dW \to dW + \theta\,dt,\quad \theta \propto F^\top (Y - F x)`,
  about: "Nudge each particle's noise towards the coming observation, and pay for the nudge in its weight.",
  params: {},
  build: (_, context) => particleFilter(context, true),
});

export const pfTempered = defineSampler({
  ...FILTER,
  id: "pf-tempered",
  name: "Tempered filter",
  formula: String.raw`W_i \propto p(Y \mid x_i)^{\varphi' - \varphi},\quad \varphi: 0 \to 1`,
  about:
    "Take in each observation by stages, each small enough for the weights to survive. Between them, pCN moves on the noise part the copies.",
  params: tempered(20),
  build: (params, context) => particleFilter(context, false, params),
});

export const pfGuidedTempered = defineSampler({
  ...FILTER,
  id: "pf-guided-tempered",
  name: "Guided, tempered filter",
  formula: String.raw`W_i \propto \Big(p(Y \mid x_i)\,\tfrac{d\mathbb P}{d\mathbb Q}\Big)^{\varphi' - \varphi}`,
  about: "Both remedies at once. Guided particles begin nearer the observation, so fewer stages are needed.",
  params: tempered(10),
  build: (params, context) => particleFilter(context, true, params),
});
