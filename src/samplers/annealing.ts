import { range } from "d3-array";
import { descent } from "./descent.ts";
import type { Population } from "./population.ts";
import { span, type Pass } from "./sampler.ts";

/** The share of warm-up by which the target itself is reached. */
export const ANNEALED_BY = 0.6;

/** Leads any sampler's passes through a target's easier densities. */
export function annealed(population: Population, passes: Pass[]): Pass[] {
  const { stageOf, target, shape } = population;
  if (!stageOf) return passes;
  const { stages, descents } = target.annealing!;
  const starts = range(stages + 1).map((done) => Math.floor((ANNEALED_BY * shape.warmup * done) / stages));
  const kernel = population.perWalker("anneal", "all", (walker, { stage }) => {
    stageOf(walker.row).set(stage.toReal());
    walker.evaluate(walker);
  });
  const enter = starts.map((start, done) => ({ kernel, stage: stages - done, runs: span(start, start + 1) }));
  if (descents === 0) return [...enter, ...passes];
  const descends = (t: number) => t < Math.min(descents, starts[1]) || starts.includes(t);
  const settle = starts.map((start, done) => ({
    kernel,
    stage: stages - done,
    runs: (t: number) => descends(t) && t >= start && t < (starts[done + 1] ?? Infinity),
  }));
  return [...enter, ...passes, { kernel: descent(population), runs: descends }, ...settle];
}
