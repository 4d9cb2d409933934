/** This is a posterior from a forward model, noisy readings and a Gaussian prior. */
import type { Feature } from "../entries/entry.ts";
import { param } from "../entries/params.ts";
import {
  forEach,
  hostRandom,
  local,
  loop,
  table,
  type HostRandom,
  type Real,
  type Store,
  type Vector,
} from "../kernel/index.ts";
import { tabulate, total } from "../numerics/arrays.ts";
import { forwardMap, type ForwardModel } from "../pde/device/forward-model.ts";
import { tangentMetric } from "./least-squares.ts";
import type { Curve } from "./display.ts";
import type { Density, Metric, Model, Prior, Structure } from "./target.ts";

/** A solve with its tangent costs about this many adjoint solves, which reuse a factorisation. */
const TANGENT_COST = 6;

/** Gives the keys that every experiment has. `ranges` are those of a sensor's coordinates. */
export const experimentParams = (
  noise: { label?: string; min: number; max: number; default: number },
  ...ranges: [number, number][]
) => ({
  noise: param.real(noise.label ?? "Noise sd", {
    min: noise.min,
    max: noise.max,
    default: noise.default,
    log: true,
  }),
  draw: param.integer("Truth number", { min: 0, max: 1e9, default: 0 }),
  sensors: param.sites("Sensors", ranges),
});

/** Truth 0 is `standard`, and any other is drawn from the prior. `random` then goes on to give the noise. */
export function truthOf(
  key: number,
  draw: number,
  standard: Float64Array,
): { truth: Float64Array; random: HostRandom } {
  const random = hostRandom(key, draw);
  return { truth: draw === 0 ? standard : standard.map(random.normal), random };
}

export interface Data {
  values: Float64Array;
  /** This holds the standard deviation of each value. */
  noise: Float64Array;
}

export const noisy = (readings: Float64Array, sd: number, random: HostRandom): Data => ({
  values: readings.map((reading) => reading + sd * random.normal()),
  noise: readings.map(() => sd),
});

/** `precision` gives one over the noise of each reading. */
export function densityOf(
  model: ForwardModel,
  values: Float64Array,
  precision: Vector,
  priorMean?: Float64Array,
): Density {
  const { dim, count } = model;
  const whitened = (x: Vector) => (priorMean ? x.sub(table(priorMean)) : x);
  const misfitOf = (readings: Vector) => readings.sub(table(values)).times(precision);
  return {
    logDensity(x, gradient?: Store): Real {
      const { readings, pullBack } = model.solve(x);
      const misfit = misfitOf(readings).stored();
      if (gradient) {
        gradient.assign(whitened(x).scale(-1));
        pullBack!(misfit.times(precision).scale(-1), gradient);
      }
      return misfit.squaredNorm().add(whitened(x).squaredNorm()).mul(-0.5);
    },
    residuals: {
      count: count + dim,
      write(x, out) {
        out.slice(0, count).assign(misfitOf(model.solve(x).readings));
        out.slice(count, dim).assign(whitened(x));
      },
    },
  };
}

function metricOf(model: ForwardModel, precision: Vector): Metric {
  const { dim, count } = model;
  return {
    count,
    write(x, modes, out) {
      if (count > TANGENT_COST * modes.length)
        return tangentMetric(count, (at) => model.solve(at).readings.times(precision)).write(x, modes, out);
      const { pullBack } = model.solve(x);
      const row = local(dim);
      loop(count, (k) => {
        row.fill(0);
        pullBack!(
          precision.map((value, i) => i.eq(k).select(value, 0)),
          row,
        );
        forEach(modes.length, (j) => out.set(j.mul(count).add(k), row.at(modes.at(j).toInt())));
      });
    },
  };
}

export function inverseProblem(
  model: ForwardModel,
  { values, noise }: Data,
  prior: Partial<Prior>,
): Density & Pick<Model, "predict"> & { structure: Structure } {
  let predict: ReturnType<typeof forwardMap> | undefined;
  const precision = table(noise.map((sd) => 1 / sd));
  return {
    ...densityOf(model, values, precision, prior.mean),
    predict: (x) => (predict ??= forwardMap(model))(x),
    structure: {
      metric: metricOf(model, precision),
      prior,
      logConstant: -total(noise.length, (k) => Math.log(Math.sqrt(2 * Math.PI) * noise[k])),
    },
  };
}

/** Gives the readings against their predictions, sensor by sensor. */
export const dataFit = (model: ForwardModel, { values, noise }: Data, quantity: string): Curve => ({
  name: "Data fit",
  axes: ["sensor", quantity],
  x: tabulate(model.count, (k) => k + 1),
  predict: forwardMap(model),
  solved: true,
  data: { y: values, noise },
});

/** These are what a target with an adjoint offers. */
export const ADJOINT: Feature[] = ["gradient", "gaussian-prior", "forward-map", "gauss-newton"];
