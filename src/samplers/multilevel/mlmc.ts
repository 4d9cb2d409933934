/**
 * This module implements multilevel estimates of the readings' means: E X_L = E X₁ + Σ E (X_l − X_{l−1}), with fewer
 * samples for each later term.
 */
import { range } from "d3-array";
import { param } from "../../entries/params.ts";
import { checked, kernel, local, Matrix, real, when, type Int, type Vector } from "../../kernel/index.ts";
import type { Level } from "../../targets/levels.ts";
import { pcnFitted } from "../derivative-free/pcn-fitted.ts";
import { blend, shareSince } from "../adapt/running-moments.ts";
import { defineSampler, span, type Pass, type SamplerStep } from "../core/sampler.ts";
import { auxiliary, withDensity, type SamplerContext } from "../core/context.ts";
import { declareStats } from "../core/stats.ts";
import { OUTCOME, STATUS } from "../core/status.ts";
import { extend, independentChains } from "../core/traits.ts";
import { REFERENCES } from "../../entries/references.ts";
import { MULTILEVEL, screening, singleStage, WIDEN } from "./two-stage.ts";
import { fineLevel, LevelStack, narrowing } from "../wrappers/level-stack.ts";
import { screened } from "../wrappers/delayed-acceptance.ts";
import { mlmcEstimateOf } from "./mlmc-estimate.ts";

const RATIO = param.integer("Samples on a level, over the next", { min: 1, max: 8, default: 4 });
const MAX_WALKERS = 256;

/** These are some samples of one level's residuals, each with those of the level below. */
interface Term {
  samples: number;
  fine(ensemble: Int, k: Int): Vector;
  coarse?(ensemble: Int, k: Int): Vector;
}

/** Adds to `passes` those that gather, after warm-up, the `mean` and `variance` of each term's differences and then of its finer side alone. */
function withEstimate(context: SamplerContext, passes: Pass[], terms: Term[]): SamplerStep {
  const { coarse: levels, data } = context.target.structure.hierarchy!;
  const names = [...levels.map(({ name }) => name), "fine"];
  const readings = data.values.length;
  const width = 2 * readings;
  const lengths = { mean: terms.length * width, variance: terms.length * width, samples: terms.length };
  const stats = declareStats(context, lengths, (rows) =>
    rows[0].samples[0] > 0 ? { multilevel: mlmcEstimateOf(names, rows, data) } : {},
  );
  const { warmup } = context.shape;
  const sums = terms.map(({ samples, fine, coarse }, l) => ({
    runs: span(warmup, Infinity),
    kernel: context.kernels.perEnsemble("add up a level", (ensemble, { iteration }) => {
      const { mean, variance, samples: counts } = stats.of(ensemble);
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
  return { passes: [...passes, ...sums], stats };
}

/** Solves a level at each ensemble's first `samples` draws. Draw k is the same on every level. */
function sampling(context: SamplerContext, { write }: Level, samples: number, last: boolean) {
  const { dim, shape, target } = context;
  const { count } = target.residuals!;
  const records = context.buffers.work.records(shape.ensembles * samples, { residuals: count });
  const solve = kernel(
    { label: "solve a level", items: shape.ensembles * samples, workgroup: shape.workgroup },
    (item, args) => {
      const walker = context.kernels.walker(item.div(samples), item.mod(samples));
      const x = walker.random(context.kernels.passArguments(args)).normals(dim);
      const found = local(count);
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
  references: [REFERENCES.efendiev2015],
  params: { ratio: RATIO, finest: param.choice("Up to the model that is", ["fine", "last-coarse"]) },
  traits: () =>
    extend(screening(independentChains("gaussian-prior")), {
      guarantees: { samplesPrior: true },
      requirements: { recommendedWalkers: 1, maxUsefulWalkers: 8, maxWalkers: MAX_WALKERS },
    }),

  build({ ratio, finest }, context) {
    const levels = [
      ...context.target.structure.hierarchy!.coarse,
      ...(finest === "fine" ? [fineLevel(context)] : []),
    ];
    const top = levels.length - 1;
    const solved = levels.map((level, l) =>
      sampling(context, level, context.shape.walkers * ratio ** (top - l), l === top),
    );
    const terms = solved.map(({ samples, at }, l) => ({ samples, fine: at, coarse: solved[l - 1]?.at }));
    return withEstimate(
      context,
      solved.map(({ pass }) => pass),
      terms,
    );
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
  references: [REFERENCES.efendiev2015],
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
    return extend(screening(entry.traits(params, dim, offers)), {
      requirements: { recommendedWarmup: 300, maxUsefulWalkers: 16, maxWalkers: MAX_WALKERS },
    });
  },

  build(values, context) {
    const { target, shape } = context;
    const levels = narrowing([...target.structure.hierarchy!.coarse, fineLevel(context)], values.widen);
    const { entry, params } = proposalOf(values);
    const top = levels.length - 1;
    const passes = [] as Pass[];

    /** Chains on level l. Fitted proposals are seldom refused, so a screen would only part the pairs. */
    function chains(own: SamplerContext, l: number) {
      const levelStack = new LevelStack(own, levels.slice(0, l + 1));
      const level = withDensity(own, ({ ensemble }) => ({ ...target, ...levelStack.densityOf(l, ensemble) }));
      if (own !== context) {
        const join = level.kernels.perWalker("join", "all", (walker) => {
          walker.x.assign(context.kernels.walker(walker.ensemble, walker.index.mod(shape.walkers)).x);
          walker.evaluate(walker);
        });
        passes.unshift({ kernel: join, runs: span(0, 1) });
      }
      const build = (seen: SamplerContext) => entry.build(params, seen).passes;
      passes.push(...(values.proposal === "fitted" ? build(level) : screened(levelStack, {}, build).passes));
      return (ensemble: Int, k: Int) =>
        levelStack.weighing(l, ensemble).undo(own.kernels.walker(ensemble, k).residuals);
    }

    const terms = range(top + 1).map((l) => {
      const walkers = shape.walkers * values.ratio ** (top - l);
      const key = 2 * (top - l);
      const beside = (own: number) => auxiliary(context, { walkers, seed: seedBeside(shape.seed, own) });
      return {
        samples: walkers,
        fine: chains(l === top ? context : beside(key), l),
        coarse: l > 0 ? chains(beside(key + Number(values.pairs === "independent")), l - 1) : undefined,
      };
    });
    return withEstimate(context, passes, terms);
  },
});
