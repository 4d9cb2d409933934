import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { bool, loopWhile, table, variable, vector, when } from "../../kernel/index.ts";
import { priorOf } from "../../targets/target.ts";
import { deviationFromPrior, flow, turnBySine } from "../function-space/flow.ts";
import { BETA, BETA_TUNING, pcn } from "../function-space/pcn.ts";
import { independently } from "../metropolis.ts";
import { Walker, type Population } from "../population.ts";
import { defineSampler, during, span } from "../sampler.ts";
import type { Point } from "../site.ts";
import { stepSize } from "../step-size.ts";
import { ESS_SHARE, nextStage } from "./resampling.ts";

const STREAMS = { prior: 1, resampling: 2 };
/** For a prior that the target cuts down. */
const MOST_TRIES = 10_000;
const USUAL_STAGES = 40;

/** Every walker is drawn afresh from the prior, whatever the start was. */
const fromThePrior = (population: Population) =>
  population.perWalker("draw from the prior", "all", (walker, pass) => {
    const [site, random] = [population.site(), walker.random(pass, STREAMS.prior)];
    const found = variable(bool(false));
    loopWhile(
      MOST_TRIES,
      () => found.get().not(),
      (k) => {
        site.x.assign(
          random
            .at(k)
            .normals(population.dim)
            .add(table(priorOf(population.target).mean)),
        );
        found.set(walker.evaluate(site));
      },
    );
    when(found.get(), () => walker.become(site));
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
    needs: ["gaussian-prior"],
    exact: true,
    affineInvariant: false,
    interacting: true,
    resamples: true,
    groups: 1,
    leastWalkers: 2,
    ampleWalkers: 64,
    mostWalkers: 16_384,
    ampleWarmup: USUAL_STAGES * moves,
  }),

  build({ moves, ess: share, beta }, population) {
    const { shape, target } = population;
    const { warmup, walkers, ensembles } = shape;
    if (warmup === 0) return pcn.build({ beta }, population);
    const deviation = deviationFromPrior(population);
    const logLikelihood = ({ x, logDensity }: Point) => logDensity.add(deviation(x).squaredNorm().mul(0.5));
    const gauges = population.publish({ power: 1, stages: 1, ess: 1, logEvidence: 1 });
    const families = population.work.records(ensembles, { ancestors: walkers });
    const copies = population.trials({});

    const weigh = population.perEnsemble("weigh", (ensemble, pass) => {
      const [{ power, stages, ess, logEvidence }, { ancestors }] = [gauges(ensemble), families(ensemble)];
      const { at } = population.everyone(ensemble);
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
                .select(target.logConstant ?? 0, 0),
            ),
          );
          power.set(0, stage.power);
          ess.set(0, stage.ess);
          stages.increment(0, 1);
        },
        () => ancestors.assign(vector(walkers, (k) => k.toReal())),
      );
    });
    const copy = population.perWalker("copy", "all", (walker) =>
      copies(walker).site.become(
        new Walker(population, walker.ensemble, families(walker.ensemble).ancestors.at(walker.index).toInt()),
      ),
    );
    const replace = population.perWalker("replace", "all", (walker) => walker.become(copies(walker).site));

    const size = stepSize(population, beta, { ...BETA_TUNING, initial: 1, tracking: true });
    const move = independently(population, {
      ratio: "whole",
      propose(context) {
        const { walker, candidate } = context;
        const turn = turnBySine(size.of(walker.ensemble));
        flow(population, context, { turnOf: () => turn });
        return logLikelihood(candidate).sub(logLikelihood(walker)).mul(gauges(walker.ensemble).power.at(0));
      },
    });
    return [
      { kernel: fromThePrior(population), runs: span(0, 1) },
      ...during(
        (t) => t < warmup && t % moves === 0,
        [weigh, copy, replace].map((kernel) => ({ kernel })),
      ),
      ...move,
      ...size.passes,
    ];
  },
});
