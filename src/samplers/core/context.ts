import type { Cell, Int } from "../../kernel/index.ts";
import type { Target } from "../../targets/target.ts";
import { EnsembleBuffers } from "./buffers.ts";
import { KernelBuilder } from "./kernels.ts";
import type { MoveTracer } from "./move-tracer.ts";
import type { Shape } from "./shape.ts";
import type { WalkerSource } from "./walker.ts";

/** This is everything that a sampler builds its passes from. */
export interface SamplerContext {
  readonly target: Target;
  readonly dim: number;
  readonly shape: Shape;
  readonly buffers: EnsembleBuffers;
  readonly kernels: KernelBuilder;
  /** A tuned step aims at this share of its usual acceptance rate. */
  readonly acceptanceScale: number;
  /** Gives the stage of annealing that a row's walker is in. It is absent when warm-up does not anneal. */
  readonly stageOf?: (row: Int) => Cell;
}

export function createContext(
  target: Target,
  shape: Shape,
  moveTracer?: MoveTracer,
  buffers = new EnsembleBuffers(target, shape),
): SamplerContext {
  const annealing = shape.annealed ? target.structure.annealing : undefined;
  const stages = annealing && buffers.state.records(shape.ensembles * shape.walkers, { stage: 1 });
  const stageOf = stages && ((row: Int) => stages(row).stage.cell());
  const kernels = new KernelBuilder({
    shape,
    buffers,
    moveTracer,
    densityOf: ({ row }) => (stageOf ? annealing!.at(stageOf(row).get().toInt()) : target),
  });
  return { target, dim: target.names.length, shape, buffers, kernels, acceptanceScale: 1, stageOf };
}

/** Gives the same walkers another density, so that an inner sampler takes that for its target. */
export const withDensity = (
  context: SamplerContext,
  densityOf: WalkerSource["densityOf"],
  acceptanceScale = 1,
): SamplerContext => ({
  ...context,
  acceptanceScale,
  kernels: new KernelBuilder({ ...context.kernels.source, densityOf }),
});

/** Adds walkers that a sampler keeps for itself. Those in the same place, with the same seed, draw the same numbers. */
export function auxiliary(
  { target, shape, buffers }: SamplerContext,
  changes: Partial<Shape>,
): SamplerContext {
  const own = { ...shape, ...changes };
  return createContext(target, own, undefined, buffers.auxiliary(own));
}
