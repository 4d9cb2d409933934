import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { bool, loopWhile, table, variable, vector, when } from "../../kernel/index.ts";
import { priorOf } from "../../targets/target.ts";
import { deviationFromPrior, flow, rotationFromSine } from "../function-space/flow.ts";
import { BETA, BETA_TUNING, pcn } from "../function-space/pcn.ts";
import { independently } from "../core/metropolis.ts";
import { defineSampler, during, span } from "../core/sampler.ts";
import type { Point } from "../core/point.ts";
import { stepSize } from "../adapt/step-size.ts";
import type { SamplerContext } from "../core/context.ts";
import { declareStats } from "../core/stats.ts";
import { ESS_SHARE, nextStage } from "./resampling.ts";

const STREAMS = { prior: 1, resampling: 2 };
/** For a prior that the target cuts down. */
const MAX_TRIES = 10_000;
const USUAL_STAGES = 40;

/** Every walker is drawn afresh from the prior, whatever the start was. */
const fromThePrior = (context: SamplerContext) =>
  context.kernels.perWalker("draw from the prior", "all", (walker, pass) => {
    const point = context.buffers.localPoint();
    const random = walker.random(pass, STREAMS.prior);
    const found = variable(bool(false));
    loopWhile(
      MAX_TRIES,
      () => found.get().not(),
      (k) => {
        point.x.assign(
          random
            .at(k)
            .normals(context.dim)
            .add(table(priorOf(context.target).mean)),
        );
        found.set(walker.evaluate(point));
      },
    );
    when(found.get(), () => walker.copyFrom(point));
  });

export const smcPcn = defineSampler({
  id: "smc-pcn",
  name: "Tempered SMC",
  family: "Sequential",
  formula: String.raw`\pi_\varphi \propto e^{-\varphi\,\Phi} \times \text{prior},\quad \varphi: 0 \to 1`,
  about:
    "In warm-up, particles from the prior take in the data by stages: weigh, resample, and move by pCN. The mean weights multiply to the evidence, by which models are compared. After that they go on as pCN chains.",
  references: [REFERENCES.delMoral2006, REFERENCES.ponsLlopis2018],
  params: {
    moves: param.integer("Moves in a stage m", { min: 1, max: 1000, default: 10, log: true }),
    ess: ESS_SHARE,
    beta: BETA,
  },
  traits: ({ moves }) => ({
    guarantees: { exact: true, affineInvariant: false },
    requirements: {
      needs: ["gaussian-prior"],
      minWalkers: 2,
      recommendedWalkers: 64,
      maxWalkers: 16_384,
      recommendedWarmup: USUAL_STAGES * moves,
    },
    schedule: { interacting: true, resamples: true, groups: 1 },
  }),

  build({ moves, ess: share, beta }, context) {
    const { shape, target } = context;
    const { warmup, walkers, ensembles } = shape;
    if (warmup === 0) return pcn.build({ beta }, context);
    const deviation = deviationFromPrior(context);
    const logLikelihood = ({ x, logDensity }: Point) => logDensity.add(deviation(x).squaredNorm().mul(0.5));
    const stats = declareStats(context, { power: 1, stages: 1, ess: 1, logEvidence: 1 }, (rows) =>
      rows.every(({ power }) => power[0] === 1)
        ? {
            logEvidences: rows.map(({ logEvidence }) => logEvidence[0]),
            tempering: { ess: Math.min(...rows.map(({ ess }) => ess[0])), aim: share * walkers },
          }
        : {},
    );
    const families = context.buffers.work.records(ensembles, { ancestors: walkers });
    const copies = context.buffers.proposalBuffers({});

    const weigh = context.kernels.perEnsemble("weigh", (ensemble, pass) => {
      const { power, stages, ess, logEvidence } = stats.of(ensemble);
      const { ancestors } = families(ensemble);
      const { at } = context.kernels.everyone(ensemble);
      const uniform = at(0).random(pass, STREAMS.resampling).uniform();
      when(
        power.at(0).lt(1),
        () => {
          const logs = vector(walkers, (k) => logLikelihood(at(k))).stored();
          const stage = nextStage(
            logs,
            power.at(0),
            share,
            pass.iteration[0].ge(warmup - moves),
            uniform,
            ancestors,
          );
          logEvidence.increment(
            0,
            stage.logMeanWeight.add(
              stages
                .at(0)
                .eq(0)
                .select(target.structure.logConstant ?? 0, 0),
            ),
          );
          power.set(0, stage.power);
          ess.set(0, stage.ess);
          stages.increment(0, 1);
        },
        () => ancestors.assign(vector(walkers, (k) => k.toReal())),
      );
    });
    const copy = context.kernels.perWalker("copy", "all", (walker) =>
      copies(walker).point.copyFrom(
        context.kernels.walker(walker.ensemble, families(walker.ensemble).ancestors.at(walker.index).toInt()),
      ),
    );
    const replace = context.kernels.perWalker("replace", "all", (walker) =>
      walker.copyFrom(copies(walker).point),
    );

    const size = stepSize(context, beta, { ...BETA_TUNING, initial: 1, tracking: true });
    const move = independently(context, {
      ratio: "whole",
      propose(args) {
        const { walker, candidate } = args;
        const turn = rotationFromSine(size.of(walker.ensemble));
        flow(context, args, { rotationOf: () => turn });
        return logLikelihood(candidate).sub(logLikelihood(walker)).mul(stats.of(walker.ensemble).power.at(0));
      },
    });
    return {
      passes: [
        { kernel: fromThePrior(context), runs: span(0, 1) },
        ...during(
          (t) => t < warmup && t % moves === 0,
          [weigh, copy, replace].map((kernel) => ({ kernel })),
        ),
        ...move,
        ...size.passes,
      ],
      stats,
    };
  },
});
