/** Evaluates compiled models: on the engine under test, and on the host for differences. */
import { buffer, checked, hostFunction, kernel, view } from "../../src/kernel/index.ts";
import { differentiateProcedure } from "../../src/kernel/ad/procedure.ts";
import { formatLink } from "../../src/config/link.ts";
import { withModel } from "../../src/config/model.ts";
import { withEngine } from "./engine.js";
import { range } from "./statistics.js";

const densityOf = ({ density, cost }) => differentiateProcedure(density, cost.divided);

/** Gives `{ value, valid, gradient }` at each point. */
export function evaluated(model, points, { workgroup = false, open = withEngine } = {}) {
  const dim = model.coordinates.length;
  const input = buffer("points", points.length * dim);
  const output = buffer("results", points.length * (dim + 2));
  const traced = kernel({ label: "model", items: points.length, workgroup }, (row) => {
    const out = view(output).row(row, dim + 2);
    const { value, valid } = checked(() => densityOf(model)(view(input).row(row, dim), out.slice(2, dim)));
    out.set(0, value);
    out.set(1, valid.select(1, 0));
  });
  return open(async (engine) => {
    const dispatch = await engine.compile(traced);
    engine.write(input, Float64Array.from(points.flat()));
    dispatch(0, 0, 0, 0);
    const results = await engine.read(output);
    return points.map((_, k) => {
      const [value, valid, ...gradient] = results.subarray(k * (dim + 2), (k + 1) * (dim + 2));
      return { value, valid: valid === 1, gradient };
    });
  });
}

/** The density is evaluated in float64, and with no adjoint. */
export function logDensityOf(model) {
  const evaluate = hostFunction(model.coordinates.length, 1, (x, out) => out.set(0, densityOf(model)(x)));
  return (x) => evaluate(x)[0];
}

/** Gives central differences of fourth order, good to about 1e-9 of the function's size. */
export const differences = (f, x) =>
  range(x.length, (i) => {
    const h = 1e-4 * Math.min(1, Math.max(Math.abs(x[i]), 0.01));
    const gap = (step) => f(x.with(i, x[i] + step)) - f(x.with(i, x[i] - step));
    return (8 * gap(h) - gap(2 * h)) / (12 * h);
  });

/** Gives the largest error, as a share of 1 plus the largest expected value. */
export const relativeGap = (actual, expected) =>
  Math.max(...expected.map((x, i) => Math.abs(actual[i] - x))) / (1 + Math.max(...expected.map(Math.abs)));

export const stanLink = (model, data) => formatLink(withModel({}, { model, data })).slice(1);
export const formulaLink = (logp, bounds = "") =>
  formatLink({ target: "formula", "target.logp": logp, "target.bounds": bounds }).slice(1);

/** Gives the error that `work` throws. */
export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  return undefined;
}
