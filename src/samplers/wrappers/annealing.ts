import { range } from "d3-array";
import { descent } from "../adapt/descent.ts";
import { span, type Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";

/** This is the share of warm-up by which the target itself is reached. */
export const ANNEALED_BY = 0.6;

/** Leads any sampler's passes through a target's easier densities. */
export function annealed(context: SamplerContext, passes: Pass[]): Pass[] {
  const { stageOf, target, shape } = context;
  if (!stageOf) return passes;
  const { stages, descents } = target.structure.annealing!;
  const starts = range(stages + 1).map((done) => Math.floor((ANNEALED_BY * shape.warmup * done) / stages));
  const kernel = context.kernels.perWalker("anneal", "all", (walker, { stage }) => {
    stageOf(walker.row).set(stage.toReal());
    walker.evaluate(walker);
  });
  const enter = starts.map((start, done) => ({ kernel, stage: stages - done, runs: span(start, start + 1) }));
  if (descents === 0) return [...enter, ...passes];
  const descends = (t: number) => t < Math.min(descents, starts[1]) || starts.includes(t);
  const reevaluate = starts.map((start, done) => ({
    kernel,
    stage: stages - done,
    runs: (t: number) => descends(t) && t >= start && t < (starts[done + 1] ?? Infinity),
  }));
  return [...enter, ...passes, { kernel: descent(context), runs: descends }, ...reevaluate];
}
