/**
 * This module implements the metric P = I + JᵀJ on the leading modes, where J is the Jacobian of the misfit. On the
 * others it is the prior's.
 */
import {
  forEach,
  forEachCell,
  local,
  matrix,
  table,
  when,
  type Bool,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { cholesky, logDeterminant, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import { priorOf } from "../../targets/target.ts";
import type { MoveArguments } from "../core/metropolis.ts";
import type { Pass } from "../core/sampler.ts";
import type { SamplerContext } from "../core/context.ts";
import { OUTCOME } from "../core/status.ts";
import type { Geometry } from "./flow.ts";

export function gaussNewton(
  context: SamplerContext,
  block: number,
): { refresh: Pass; at(args: MoveArguments): Geometry } {
  const { dim, shape, target } = context;
  const { count, write } = target.structure.metric!;
  const size = Math.min(block, dim);
  const modes = table(priorOf(target).order.slice(0, size));
  const caches = context.buffers.state.records(shape.ensembles * shape.walkers, {
    place: dim,
    factor: size * size,
    sound: 1,
  });
  const leading = (v: Vector) => modes.map((i) => v.at(i.toInt()));
  const setLeading = (v: Store, values: Vector) =>
    forEach(size, (j) => v.set(modes.at(j).toInt(), values.at(j)));

  /** Where it fails, the identity is left, so that nothing is divided by zero. */
  function factorise(x: Vector, factor: Store): Bool {
    const jacobian = local(size * count);
    write(x, modes, jacobian);
    forEachCell(size, size, (i, j, flat) =>
      when(j.le(i), () =>
        factor.set(flat, jacobian.row(i, count).dot(jacobian.row(j, count)).add(i.eq(j).select(1, 0))),
      ),
    );
    const sound = cholesky(factor, size);
    when(sound.not(), () => forEachCell(size, size, (i, j, flat) => factor.set(flat, i.eq(j).select(1, 0))));
    return sound;
  }

  // A walker keeps its factor, unless something else has moved it.
  const kernel = context.kernels.perWalker("metric", "all", ({ row, x }) => {
    const { place, factor, sound } = caches(row);
    when(sound.at(0).eq(0).or(place.sub(x).squaredNorm().gt(0)), () => {
      sound.set(0, factorise(x, factor).select(1, 0));
      place.assign(x);
    });
  });

  return {
    refresh: { kernel },
    at({ walker, candidate, onDecision }) {
      const cache = caches(walker.row);
      const factor = cache.factor.stored();
      const l = matrix(factor, size);
      candidate.require(cache.sound.at(0).eq(1), OUTCOME.collapsed);
      onDecision((accepted) =>
        when(accepted, () => {
          cache.factor.assign(factor);
          cache.place.assign(candidate.x);
        }),
      );
      return {
        draw: (v) => setLeading(v, solveLowerTransposed(l, leading(v))),
        energy(v) {
          const own = leading(v).stored();
          const excess = l.transposed().times(own).squaredNorm().sub(own.squaredNorm());
          return v.squaredNorm().add(excess).mul(0.5).sub(logDeterminant(l));
        },
        force(z) {
          const step = candidate.gradient.stored();
          setLeading(step, solveLowerTransposed(l, solveLower(l, leading(step))));
          return z.add(step);
        },
        update: () =>
          when(candidate.valid, () => candidate.require(factorise(candidate.x, factor), OUTCOME.collapsed)),
      };
    },
  };
}
