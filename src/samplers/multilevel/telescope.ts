/** Multilevel estimates of the readings' means: E X_L = E X₁ + Σ E (X_l − X_{l−1}), with fewer samples for each later term. */
import { range } from "d3-array";
import { param } from "../../entries/params.ts";
import { PAPERS } from "../../solvers/references.ts";
import { Matrix, checked, kernel, local, real, when, type Int, type Vector } from "../../kernel/index.ts";
import type { Level } from "../../targets/levels.ts";
import { pcnFitted } from "../derivative-free/pcn-fitted.ts";
import { OUTCOME, STATUS, Walker, type Population } from "../population.ts";
import { blend, shareSince } from "../running-moments.ts";
import { defineSampler, independentChains, span, type Pass } from "../sampler.ts";
import { MULTILEVEL, WIDEN, screening, singleStage } from "./delayed.ts";
import { Ladder, fineLevel, narrowing } from "./ladder.ts";
import { screened } from "./stages.ts";

const RATIO = param.integer("Samples on a level, over the next", { min: 1, max: 8, default: 4 });
const MOST_WALKERS = 256;

/** Some samples of one level's residuals, each with those of the level below. */
interface Term {
  samples: number;
  fine(ensemble: Int, k: Int): Vector;
  coarse?(ensemble: Int, k: Int): Vector;
}

/** Publishes, after warm-up, the `mean` and `variance` of each term's differences and then of its finer side alone. */
function telescope(population: Population, terms: Term[]): Pass[] {
  const readings = population.target.hierarchy!.data.values.length;
  const width = 2 * readings;
  const gauges = population.publish({
    mean: terms.length * width,
    variance: terms.length * width,
    samples: terms.length,
  });
  const { warmup } = population.shape;
  return terms.map(({ samples, fine, coarse }, l) => ({
    runs: span(warmup, Infinity),
    kernel: population.perEnsemble("add up a level", (ensemble, { iteration }) => {
      const { mean, variance, samples: counts } = gauges(ensemble);
      const points = new Matrix(samples, width, (k, i) => {
        const below = coarse?.(ensemble, k).at(i.mod(readings)) ?? real(0);
        return fine(ensemble, k).at(i.mod(readings)).sub(i.lt(readings).select(below, 0));
      });
      blend(
        { mean: mean.row(l, width), variance: variance.row(l, width) },
        points,
        shareSince(warmup, iteration[0]),
      );
      counts.set(l, samples);
    }),
  }));
}

/** Solves a level at each ensemble's first `samples` draws. Draw k is the same on every level. */
function sampling(population: Population, { write }: Level, samples: number, last: boolean) {
  const { dim, shape, target } = population;
  const { count } = target.residuals!;
  const records = population.work.records(shape.ensembles * samples, { residuals: count });
  const solve = kernel(
    { label: "solve a level", items: shape.ensembles * samples, team: shape.team },
    (item, args) => {
      const walker = new Walker(population, item.div(samples), item.mod(samples));
      const [x, found] = [walker.random(population.passArguments(args)).normals(dim), local(count)];
      const { value, valid } = checked(() => (write(x, found), found.squaredNorm()));
      // A draw that a truncated prior refuses is solved all the same, and counted.
      when(value.isFinite(), () => records(item).residuals.assign(found));
      if (!last) return;
      walker.x.assign(x);
      walker.value.set(x.squaredNorm().mul(-0.5));
      walker.status.set(STATUS.outcome, valid.select(OUTCOME.accepted, OUTCOME.nonFinite));
      walker.status.set(STATUS.evaluations, 1);
    },
  );
  return {
    samples,
    pass: { kernel: solve },
    at: (ensemble: Int, k: Int) => records(ensemble.mul(samples).add(k)).residuals,
  };
}

export const mlmc = defineSampler({
  id: "mlmc",
  name: "Multilevel Monte Carlo",
  family: MULTILEVEL,
  formula: String.raw`\hat E = \textstyle\sum_l \frac1{M_l} \sum_{m \le M_l} \big(X_l - X_{l-1}\big)(z_m)`,
  about:
    "The mean readings under the prior, with no regard to the data. Many draws are solved coarsely, and a few finely to correct them. The walkers are those few.",
  references: [PAPERS.multilevel],
  params: { ratio: RATIO, finest: param.choice("Up to the model that is", ["fine", "last-coarse"]) },
  traits: () => ({
    ...screening(independentChains("gaussian-prior")),
    ofPrior: true,
    ampleWalkers: 1,
    enoughWalkers: 8,
    mostWalkers: MOST_WALKERS,
  }),

  build({ ratio, finest }, population) {
    const levels = [
      ...population.target.hierarchy!.coarse,
      ...(finest === "fine" ? [fineLevel(population)] : []),
    ];
    const top = levels.length - 1;
    const solved = levels.map((level, l) =>
      sampling(population, level, population.shape.walkers * ratio ** (top - l), l === top),
    );
    const terms = solved.map(({ samples, at }, l) => ({ samples, fine: at, coarse: solved[l - 1]?.at }));
    return [...solved.map(({ pass }) => pass), ...telescope(population, terms)];
  },
});

/** Seeds have 53 bits. This one differs from the run's in the top five. */
const seedBeside = (seed: number, key: number) =>
  (seed % 2 ** 48) + ((Math.floor(seed / 2 ** 48) + key) % 32) * 2 ** 48;

const proposalOf = ({ proposal, step }: { proposal: "fitted" | "pcn" | "random-walk"; step: number }) =>
  proposal === "fitted"
    ? { entry: pcnFitted, params: { beta: step, alpha: 1.1 } }
    : singleStage({ proposal, step });

export const mlmcmc = defineSampler({
  id: "mlmcmc",
  name: "Multilevel MCMC",
  family: MULTILEVEL,
  formula: String.raw`E_L F_L = E_1 F_1 + \textstyle\sum_l \big(E_l F_l - E_{l-1} F_{l-1}\big)`,
  about:
    "The mean readings under the posterior. Each difference comes from pairs of chains that share their random numbers, and so stay close. They do so best when each steps about a Gaussian fitted to its own level in warm-up. The walkers are the finest chains.",
  references: [PAPERS.multilevel],
  params: {
    proposal: param.choice("Proposal", ["fitted", "pcn", "random-walk"]),
    step: param.real("Its step", {
      min: 1e-4,
      max: 1,
      default: ({ values }) => (values.proposal === "fitted" ? 0.7 : 0.2),
      log: true,
    }),
    ratio: { ...RATIO, default: 2 },
    widen: WIDEN,
    pairs: param.choice("The chains of a pair are", ["coupled", "independent"]),
  },
  traits(values, dim, offers) {
    const { entry, params } = proposalOf(values);
    return {
      ...screening(entry.traits(params, dim, offers)),
      ampleWarmup: 300,
      enoughWalkers: 16,
      mostWalkers: MOST_WALKERS,
    };
  },

  build(values, population) {
    const { target, shape } = population;
    const rungs = narrowing([...target.hierarchy!.coarse, fineLevel(population)], values.widen);
    const { entry, params } = proposalOf(values);
    const [top, passes] = [rungs.length - 1, [] as Pass[]];

    /** Chains on level l. Fitted proposals are seldom refused, so a screen would only part the pairs. */
    function chains(own: Population, l: number) {
      const ladder = new Ladder(own, rungs.slice(0, l + 1));
      const level = own.aimedAt({
        caution: 1,
        densityOf: ({ ensemble }) => ({ ...target, ...ladder.densityOf(l, ensemble) }),
      });
      if (own !== population) {
        const join = level.perWalker("join", "all", (walker) => {
          walker.x.assign(new Walker(population, walker.ensemble, walker.index.mod(shape.walkers)).x);
          walker.evaluate(walker);
        });
        passes.unshift({ kernel: join, runs: span(0, 1) });
      }
      const build = (seen: Population) => entry.build(params, seen);
      passes.push(...(values.proposal === "fitted" ? build(level) : screened(ladder, {}, build).passes));
      return (ensemble: Int, k: Int) =>
        ladder.weighing(l, ensemble).undo(new Walker(own, ensemble, k).residuals);
    }

    const terms = range(top + 1).map((l) => {
      const [walkers, key] = [shape.walkers * values.ratio ** (top - l), 2 * (top - l)];
      const companion = (own: number) => population.companion({ walkers, seed: seedBeside(shape.seed, own) });
      return {
        samples: walkers,
        fine: chains(l === top ? population : companion(key), l),
        coarse: l > 0 ? chains(companion(key + Number(values.pairs === "independent")), l - 1) : undefined,
      };
    });
    return [...passes, ...telescope(population, terms)];
  },
});
