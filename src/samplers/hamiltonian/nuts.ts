import { param } from "../../entries/params.ts";
import { REFERENCES } from "../../entries/references.ts";
import { forEach, real, table, type Int } from "../../kernel/index.ts";
import { spreadOf } from "../../targets/target.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { Candidate } from "../metropolis.ts";
import { OUTCOME, STATUS, type Population } from "../population.ts";
import { defineSampler, independentChains, span } from "../sampler.ts";
import { stepSize } from "../step-size.ts";
import { diagonal } from "./leapfrog.ts";
import { growTree } from "./tree.ts";

/** The metric is fixed for the end of warm-up, so that the step can settle. */
const METRIC_SHARE = 0.8;

/** Each coordinate's variance over an ensemble's chains, in a window that covers about the last sixth of the run. */
function runningScales(population: Population) {
  const { dim, shape, target } = population;
  const moments = population.state.records(
    shape.ensembles,
    { mean: dim, sd: dim },
    { mean: tabulate(dim, target.start.centre), sd: spreadOf(target) },
  );
  const kernel = population.perEnsemble("variances", (ensemble, { iteration }) => {
    const { mean, sd } = moments(ensemble);
    const points = population.everyone(ensemble).part(1024).points();
    const gain = real(6).div(iteration[0].toReal().add(20));
    forEach(dim, (i) => {
      const deviations = points.column(i).map((x) => x.sub(mean.at(i)));
      const [shift, spread] = [deviations.sum().div(points.rows), deviations.squaredNorm().div(points.rows)];
      const variance = sd.at(i).square();
      sd.set(i, variance.add(spread.sub(variance).mul(gain)).sub(shift.mul(gain).square()).max(1e-30).sqrt());
      mean.increment(i, shift.mul(gain));
    });
  });
  return {
    of: (ensemble: Int) => moments(ensemble).sd,
    passes: [{ kernel, runs: span(0, METRIC_SHARE * shape.warmup) }],
  };
}

export const nuts = defineSampler({
  id: "nuts",
  name: "No-U-turn sampler",
  family: "No tuning",
  formula: String.raw`\text{double the path until } (x^+ - x^-)\cdot p^\pm < 0`,
  about:
    "The sampler of Stan and PyMC: HMC that extends its path both ways until it turns back, and draws one of its points. Warm-up fits a scale to each coordinate, which cannot undo correlations.",
  references: [REFERENCES.hoffman2014, REFERENCES.betancourt2017],
  params: {
    step: param.step("Step h"),
    depth: param.integer("Most doublings", { min: 1, max: 10, default: 10 }),
    metric: param.choice("Metric", ["diagonal", "unit"]),
  },
  traits: () => ({ ...independentChains("gradient"), ballistic: true }),

  build({ step, depth, metric }, population) {
    const size = stepSize(population, step, { initial: 0.5, acceptance: 0.8 });
    const scales = metric === "diagonal" ? runningScales(population) : undefined;
    const kernel = population.perWalker("move", "all", (walker, pass) => {
      const b = diagonal(scales?.of(walker.ensemble) ?? table(tabulate(population.dim, () => 1)));
      const candidate = new Candidate(population, walker);
      const { chosen, moved, acceptance } = growTree(
        population,
        { walker, candidate, random: walker.random(pass) },
        b,
        size.of(walker.ensemble),
        depth,
      );
      const outcome = moved.select(OUTCOME.accepted, OUTCOME.rejected);
      const logScore = acceptance.max(1e-30).log();
      walker.settle(
        chosen,
        { logRatio: logScore, uniform: real(0), outcome, logScore },
        candidate.evaluations.get(),
      );
      // A path that broke down is counted as such, though the walker may have moved along its sound part.
      walker.status.set(STATUS.outcome, candidate.valid.select(outcome, candidate.fate.get()));
    });
    return [{ kernel }, ...size.passes, ...(scales?.passes ?? [])];
  },
});
