import { REFERENCES } from "../../entries/references.ts";
import { forEach, matrix, when, type Int } from "../../kernel/index.ts";
import { cholesky, deviations, meanOf, solveLower, solveLowerTransposed } from "../../kernel/lib/linalg.ts";
import { defineSampler } from "../core/sampler.ts";
import { countMoves } from "../core/stats.ts";
import { STATUS } from "../core/status.ts";
import { filterTraits, Signal } from "./signal.ts";

const PERTURBATION_STREAM = 2;

export const enkf = defineSampler({
  id: "enkf",
  name: "Ensemble Kalman filter",
  family: "Filters",
  formula: String.raw`x_i \mathrel{+}= C F^\top (F C F^\top + \Sigma)^{-1} (Y + \eta_i - F x_i)`,
  about:
    "Shift every particle as if all were Gaussian. There are no weights to collapse, and on a flow that is nearly linear it is hard to beat. Elsewhere, no number of particles makes it right.",
  references: [REFERENCES.burgers1998, REFERENCES.ponsLlopis2018],
  params: {},
  traits: () => filterTraits(false, 512),

  // The update is solved among the particles, who are fewer than the readings.
  build(_, context) {
    const { dim, shape } = context;
    const n = shape.walkers;
    const signal = new Signal(context);
    const { count, dynamics } = signal;
    // Student's t with four degrees of freedom has twice the variance of its scale.
    const sd = dynamics.noise.sd * (dynamics.noise.heavy ? Math.SQRT2 : 1);
    const counts = countMoves(context, 0);
    const records = context.buffers.work.records(shape.ensembles, {
      states: n * dim,
      readings: n * count,
      meanState: dim,
      meanReading: count,
      factor: n * n,
      sound: 1,
    });
    const anomalies = (ensemble: Int) => {
      const { states, readings, meanState, meanReading } = records(ensemble);
      const weight = () => (n - 1) ** -0.5;
      return {
        x: deviations(matrix(states, dim), meanState, weight),
        y: deviations(matrix(readings, count), meanReading, weight),
      };
    };

    const forecast = context.kernels.perWalker("forecast", "all", (walker, pass) => {
      const own = records(walker.ensemble);
      const x = walker.x.stored();
      signal.advance(x, walker.random(pass).normals(signal.noiseLength));
      const finite = x.squaredNorm().isFinite();
      when(finite, () => walker.x.assign(x));
      own.states.row(walker.index, dim).assign(walker.x);
      own.readings.row(walker.index, count).assign(signal.read(walker.x).scale(1 / sd));
      counts.of(walker).nonFinite.set(0, finite.select(0, 1));
      walker.status.set(STATUS.evaluations, 1);
    });
    const centre = context.kernels.perEnsemble("centre", (ensemble) => {
      const own = records(ensemble);
      meanOf(matrix(own.states, dim), own.meanState);
      meanOf(matrix(own.readings, count), own.meanReading);
    });
    const gram = context.kernels.perWalker("gram", "all", ({ ensemble, index }) => {
      const { y } = anomalies(ensemble);
      forEach(index.add(1), (j) =>
        records(ensemble).factor.set(
          index.mul(n).add(j),
          y.row(index).dot(y.row(j)).add(j.eq(index).select(1, 0)),
        ),
      );
    });
    const factorise = context.kernels.perEnsemble("factorise", (ensemble) =>
      records(ensemble).sound.set(0, cholesky(records(ensemble).factor, n).select(1, 0)),
    );
    const update = context.kernels.perWalker("update", "all", (walker, pass) => {
      const own = records(walker.ensemble);
      const { x, y } = anomalies(walker.ensemble);
      const innovation = walker.random(pass, PERTURBATION_STREAM).normals(count);
      innovation.accumulate(
        signal
          .observations(walker.ensemble)
          .values.scale(1 / sd)
          .sub(own.readings.row(walker.index, count)),
      );
      const l = matrix(own.factor, n);
      when(own.sound.at(0).eq(1), () =>
        walker.x.accumulate(
          x.transposed().times(solveLowerTransposed(l, solveLower(l, y.times(innovation)))),
        ),
      );
      counts.of(walker).collapsed.set(0, own.sound.at(0).eq(1).select(0, 1));
    });
    return signal.around(
      [forecast, centre, gram, factorise, update].map((kernel) => ({ kernel })),
      counts,
    );
  },
});
