import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { real } from "../../kernel/index.ts";
import { dualAveraging, type ChainStep } from "../adapt/dual-averaging.ts";
import { MAX_DENSE_DIM } from "../adapt/geometry.ts";
import { windowedMetric, windowsOf, type Metric } from "../adapt/windowed-metric.ts";
import { Candidate } from "../core/metropolis.ts";
import { defineSampler } from "../core/sampler.ts";
import { OUTCOME, STATUS } from "../core/status.ts";
import { extend, independentChains } from "../core/traits.ts";
import { energyStats } from "./energy-stats.ts";
import { identity } from "./leapfrog.ts";
import { growTree } from "./tree.ts";

/** This step is taken when none is given and there is no warm-up to tune one. */
const UNTUNED_STEP = 0.5;

export const nuts = defineSampler({
  id: "nuts",
  name: "No-U-turn sampler",
  family: "No tuning",
  formula: String.raw`\text{double the path until } (x^+ - x^-)\cdot p^\pm < 0`,
  about:
    "The sampler of Stan and PyMC: HMC that extends its path both ways until it turns back, and draws one of its points. Warm-up fits a scale to each coordinate. Only the dense metric also undoes correlations.",
  references: [REFERENCES.hoffman2014, REFERENCES.betancourt2017],
  params: {
    step: param.step("Step h"),
    depth: param.integer("Most doublings", { min: 1, max: 10, default: 10 }),
    metric: param.choice("Metric", ["diagonal", "unit", "dense"]),
    acceptance: param.real("Target acceptance", { min: 0.5, max: 0.999, default: 0.8 }),
  },
  traits: ({ metric }) =>
    extend(independentChains("gradient"), {
      requirements: metric === "dense" ? { maxDim: MAX_DENSE_DIM } : {},
      schedule: { longMoves: true },
    }),

  build({ step, depth, metric: kind, acceptance: aim }, context) {
    const { rough, main } = windowsOf(context.shape);
    const windows = [...rough, ...main];
    const metric: Metric =
      kind === "unit"
        ? { of: () => identity(context.dim), passes: [] }
        : windowedMetric(context, windows, kind === "dense");
    const size: ChainStep =
      step === "auto" && context.shape.warmup > 0
        ? dualAveraging(
            context,
            aim,
            metric.of,
            windows.map(([, to]) => to),
            main[0]?.[1],
          )
        : { of: () => real(step === "auto" ? UNTUNED_STEP : step), before: [], after: [] };
    const energies = energyStats(context, depth);
    const kernel = context.kernels.perWalker("move", "all", (walker, pass) => {
      const candidate = new Candidate(context, walker);
      const { chosen, moved, acceptance, energy, saturated } = growTree(
        context,
        { walker, candidate, random: walker.random(pass) },
        metric.of(walker.ensemble),
        size.of(walker),
        depth,
      );
      const outcome = moved.select(OUTCOME.accepted, OUTCOME.rejected);
      const logScore = acceptance.max(1e-30).log();
      walker.commit(
        chosen,
        { logRatio: logScore, uniform: real(0), outcome, logScore },
        candidate.evaluations.get(),
      );
      // A path that broke down is counted as such, though the walker may have moved along its sound part.
      walker.status.set(STATUS.outcome, candidate.valid.select(outcome, candidate.status.get()));
      energies.observe(walker, pass, energy, saturated);
    });
    return {
      passes: [...size.before, { kernel }, ...size.after, ...metric.passes, energies.pass],
      stats: energies.stats,
    };
  },
});
