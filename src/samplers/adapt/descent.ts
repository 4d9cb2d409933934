/**
 * This module implements a Levenberg–Marquardt step on misfits to which fresh noise is added, so that walkers end as
 * far apart as the posterior is wide (Oliver et al. 1996). It keeps no density invariant, and belongs in warm-up.
 */
import {
  bool,
  checked,
  local,
  loop,
  loopWhile,
  matrix,
  variable,
  when,
  type Kernel,
  type Store,
  type Vector,
} from "../../kernel/index.ts";
import { cholesky, secondMomentOf, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import type { SamplerContext } from "../core/context.ts";
import { STATUS } from "../core/status.ts";

/** This is the step of the finite differences, which float32 can resolve. */
const NUDGE = 1e-3;
const DAMPING = { initial: 1, least: 1e-6, down: 1 / 3, up: 4, tries: 6 };
const STREAM = 7;

export function descent(context: SamplerContext): Kernel {
  const { dim, shape } = context;
  const dampings = context.buffers.state.records(
    shape.ensembles * shape.walkers,
    { value: 1 },
    { value: [DAMPING.initial] },
  );
  return context.kernels.perWalker("descend", "all", (walker, pass) => {
    const { count, write } = walker.density.residuals!;
    const x = local(dim);
    const columns = local((dim + 1) * count);
    const normal = local(dim * dim);
    const misfitsAt = (point: Vector, out: Store) => {
      x.assign(point);
      walker.status.increment(STATUS.evaluations, 1);
      return checked(() => (write(x, out), out.squaredNorm())).valid;
    };

    const sound = variable(bool(true));
    loop(dim + 1, (j) => {
      const defined = misfitsAt(
        walker.x.map((value, i) => value.add(i.eq(j).select(NUDGE, 0))),
        columns.row(j, count),
      );
      sound.update((so) => so.and(defined));
    });
    const misfits = columns.row(dim, count);
    const noise = walker.random(pass, STREAM).normals(count);
    const slopes = columns.slice(0, dim * count);
    slopes.assign(slopes.map((value, k) => value.sub(misfits.at(k.mod(count))).div(NUDGE)));
    const jacobian = matrix(slopes, count).transposed();
    secondMomentOf(jacobian, jacobian, normal);
    const pull = jacobian
      .transposed()
      .times(misfits.add(noise))
      .scale(1 / count)
      .stored();
    const before = misfits.add(noise).squaredNorm();

    const damping = dampings(walker.row).value;
    const seeking = variable(sound.get());
    loopWhile(
      DAMPING.tries,
      () => seeking.get(),
      () => {
        const factor = normal
          .map((value, k) =>
            value.mul(
              k
                .mod(dim + 1)
                .eq(0)
                .select(damping.at(0).add(1), 1),
            ),
          )
          .stored();
        const factored = cholesky(factor, dim);
        const l = matrix(factor, dim);
        const defined = misfitsAt(walker.x.sub(solveLowerTransposed(l, solveLower(l, pull))), misfits);
        const better = factored.and(defined).and(misfits.add(noise).squaredNorm().lt(before));
        damping.set(
          0,
          damping
            .at(0)
            .mul(better.select(DAMPING.down, DAMPING.up))
            .max(DAMPING.least)
            .min(1 / DAMPING.least),
        );
        seeking.set(better.not());
        when(better, () => walker.x.assign(x));
      },
    );
  });
}
