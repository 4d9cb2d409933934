/**
 * This module implements the acceptance schemes of Sprungk et al. (2023), for proposals that depend on the whole
 * ensemble, movers included.
 */
import {
  forEach,
  largest,
  real,
  sum,
  variable,
  when,
  type Bool,
  type Int,
  type Real,
  type Vector,
} from "../../kernel/index.ts";
import { locals, type Fields } from "../../kernel/lang/arena.ts";
import { Candidate, decide, groupByGroup, type Rules } from "../core/metropolis.ts";
import { Walker, type PassArguments } from "../core/walker.ts";
import { span, type Pass } from "../core/sampler.ts";
import { VECTORS, type Point, type PointSet } from "../core/point.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME } from "../core/status.ts";

export interface Interaction<Field extends string = string> {
  /** These are what the proposal needs to know of an ensemble. */
  lengths: Record<Field, number>;
  /** Works that out, and says whether its matrix had a factor. */
  summary(points: PointSet, into: Fields<Field>): Bool;
  /** Gives y − x for a walker. `noise` gives any walker's standard normal vector. */
  jump(summary: Fields<Field>, walker: Walker, noise: (index: Int) => Vector, h: Real): Vector;
  /** Terms, one for each particle of a block, that add up to log q(from → to). */
  logDensities(summary: Fields<Field>, from: PointSet, to: PointSet, h: Real): Vector;
}

export interface Scheme<Field extends string> extends Pick<Rules, "test"> {
  /**
   * One decision covers this many walkers. If a group holds several such blocks, they all decide at once, which is
   * biased.
   */
  block: number;
  step(summary: Fields<Field>, ensemble: Int, pass: PassArguments): Real;
}

function either(condition: Bool, yes: Point, no: Point): Point {
  const [x, gradient, residuals] = VECTORS.map((name) =>
    yes[name].map((value, i) => condition.select(value, no[name].at(i))),
  );
  return { x, gradient, residuals, logDensity: condition.select(yes.logDensity, no.logDensity) };
}

export function inBlocks<Field extends string>(
  context: SamplerContext,
  interaction: Interaction<Field>,
  { block, step, test = "always" }: Scheme<Field>,
): Pass[] {
  const { dim, shape } = context;
  const summaries = context.buffers.work.records(shape.ensembles, interaction.lengths);
  const settings = context.buffers.work.records(shape.ensembles, { h: 1, collapsed: 1 });
  const proposalBuffers = context.buffers.proposalBuffers({
    logRatio: 1,
    uniform: 1,
    status: 1,
    evaluations: 1,
  });
  const drawsOf = (walker: Walker, pass: PassArguments) => {
    const random = walker.random(pass);
    return { uniform: random.uniform(), noise: () => random.normals(dim) };
  };

  const summary = context.kernels.perEnsemble("statistics", (ensemble, pass) => {
    const { h, collapsed } = settings(ensemble);
    const sound = interaction.summary(context.kernels.everyone(ensemble), summaries(ensemble));
    collapsed.set(0, sound.select(0, 1));
    when(sound, () => h.set(0, step(summaries(ensemble), ensemble, pass)));
  });

  const propose = context.kernels.perWalker("propose", "group", (walker, pass) => {
    const { ensemble } = walker;
    const { h, collapsed } = settings(ensemble);
    const trial = proposalBuffers(walker);
    const candidate = new Candidate(context, walker);
    const noise = (index: Int) => drawsOf(context.kernels.walker(ensemble, index), pass).noise();
    candidate.unlessCollapsed(collapsed.at(0).eq(0), () =>
      candidate.moveTo(walker.x.add(interaction.jump(summaries(ensemble), walker, noise, h.at(0)))),
    );
    trial.point.copyFrom(candidate);
    trial.logRatio.set(0, candidate.logDensity.sub(walker.logDensity));
    trial.uniform.set(0, drawsOf(walker, pass).uniform);
    trial.status.set(0, candidate.status.get());
    trial.evaluations.set(0, candidate.evaluations.get());
  });

  // The way back is taken from the ensemble in which this block alone has moved.
  const judge = context.kernels.perEnsemble(
    "judge",
    (ensemble, pass, part) => {
      const everyone = context.kernels.everyone(ensemble);
      const from = context.kernels.moving(ensemble, pass).part(block, part.mul(block));
      const to = { size: block, at: (k: Int) => proposalBuffers(from.at(k)).point };
      const first = from.at(0);
      const moved = (k: Int) => k.ge(first.index).and(k.lt(first.index.add(block)));
      const proposed = {
        size: shape.walkers,
        at: (k: Int) => either(moved(k), proposalBuffers(everyone.at(k)).point, everyone.at(k)),
      };
      const status = variable(largest(block, (k) => proposalBuffers(from.at(k)).status.at(0)));
      const logRatio = variable(real(0));
      when(status.get().eq(OUTCOME.accepted), () => {
        const back = locals(interaction.lengths);
        const h = settings(ensemble).h.at(0);
        when(
          interaction.summary(proposed, back),
          () => {
            const terms = interaction
              .logDensities(back, to, from, h)
              .sub(interaction.logDensities(summaries(ensemble), from, to, h));
            logRatio.set(sum(block, (k) => proposalBuffers(from.at(k)).logRatio.at(0).add(terms.at(k))));
          },
          () => status.set(real(OUTCOME.collapsed)),
        );
      });
      const verdict = {
        logRatio: logRatio.get(),
        status: status.get(),
        uniform: proposalBuffers(first).uniform.at(0),
      };
      forEach(block, (k) => {
        const trial = proposalBuffers(from.at(k));
        for (const name of ["logRatio", "status", "uniform"] as const) trial[name].set(0, verdict[name]);
      });
    },
    shape.walkers / shape.groups / block,
  );

  const commit = context.kernels.perWalker("commit", "group", (walker, pass) => {
    const { point, logRatio, status, uniform, evaluations } = proposalBuffers(walker);
    walker.commit(
      point,
      decide(logRatio.at(0), status.at(0), uniform.at(0), pass, { test }),
      evaluations.at(0),
    );
  });

  const judging =
    test === "never" ? [] : [{ kernel: judge, runs: test === "always" ? undefined : span(0, shape.warmup) }];
  return groupByGroup(context, [{ kernel: summary }, { kernel: propose }, ...judging, { kernel: commit }]);
}
