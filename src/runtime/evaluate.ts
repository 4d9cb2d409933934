/** This module evaluates a target at given points, in float64, with no run and no search for a start. */
import { presetOf } from "../config/all-entries.ts";
import { withModel } from "../config/model.ts";
import { buildTarget, type Preset } from "../config/preset.ts";
import { InputError, nearest } from "../entries/input-error.ts";
import { checked, hostFunction } from "../kernel/index.ts";
import { evaluateFunction } from "../targets/own/function.ts";
import { settingsIn, type SampleOptions } from "./sample.ts";
import { Unconstrainer } from "./unconstrain.ts";

export interface Evaluation {
  /**
   * This is the log density as samplers see it: of the unconstrained coordinates, with their Jacobian, and up to a
   * constant. It is −Infinity where the density is zero or undefined.
   */
  logDensity: number;
  /** This is its gradient in those coordinates. It is null where the target has none, or the density is zero. */
  gradient: number[] | null;
  /** These are the readings that an inverse problem's forward model gives. They are null for other targets, and where the density is zero. */
  prediction: number[] | null;
}

export interface EvaluateOptions extends Pick<
  SampleOptions,
  "link" | "preset" | "model" | "data" | "columns" | "sheet" | "decimal" | "target"
> {
  /** A point gives each parameter on its natural scale: by name, or in the order of a run's draws. */
  at: (Record<string, unknown> | ArrayLike<number>)[];
}

/** `where` names the point in messages. */
export interface Point {
  where: string;
  values: Map<string, number>;
}

const OPTIONS = ["link", "preset", "model", "data", "columns", "sheet", "decimal", "target", "at"];

function valuesOf({ where, values }: Point, names: string[]): Float64Array {
  return Float64Array.from(names, (name) => {
    if (values.has(name)) return values.get(name)!;
    throw new InputError(`${where}: ${name} is missing. Give a value for each parameter.`);
  });
}

const evaluationOf = (
  value: number,
  gradient: ArrayLike<number> | undefined,
  prediction?: ArrayLike<number>,
): Evaluation => ({
  logDensity: Number.isFinite(value) ? value : -Infinity,
  gradient: gradient && Number.isFinite(value) ? Array.from(gradient) : null,
  prediction: prediction && Number.isFinite(value) ? Array.from(prediction) : null,
});

export function evaluatePreset(preset: Preset, points: Point[]): Evaluation[] {
  const { entry, params, coordinates } = preset.target;
  if (entry.offers.includes("dynamics"))
    throw new InputError(
      `${entry.id} changes with each observation, so it has no one density to evaluate. Run it instead.`,
    );
  const { logDensity, predict, display } = entry.densityOf?.(params) ?? buildTarget(preset);
  const dim = coordinates.length;
  const differentiable = entry.offers.includes("gradient");
  const compute = hostFunction(dim, 1 + dim, (x, out) => {
    const { value, valid } = checked(() => logDensity(x, differentiable ? out.slice(1, dim) : undefined));
    out.set(0, valid.select(value, NaN));
  });
  const unconstrainer = display?.report && new Unconstrainer(coordinates, display.report);
  return points.map((point) => {
    const given = valuesOf(point, coordinates);
    const x = unconstrainer?.coordinatesOf(point.values, point.where) ?? given;
    const result = compute(x);
    return evaluationOf(result[0], differentiable ? result.subarray(1) : undefined, predict?.(x));
  });
}

/** Gives the elements of nested arrays the names that they have in a summary. */
function elementsOf(name: string, value: unknown, index: number[] = []): [string, unknown][] {
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value as unknown[]).flatMap((each, k) => elementsOf(name, each, [...index, k + 1]));
  return [[index.length > 0 ? `${name}[${index.join(",")}]` : name, value]];
}

/** `needed` are the names whose values must be finite numbers. */
function pointsOf(at: EvaluateOptions["at"], names: string[], needed: string[]): Point[] {
  if (!Array.isArray(at) || at.some((point) => typeof point !== "object" || point === null))
    throw new InputError("at must be an array of points, such as [{ x: 1, y: 2 }] or [[1, 2]].");
  return at.map((point, k) => {
    const where = `Point ${k + 1}`;
    const listed =
      Array.isArray(point) || ArrayBuffer.isView(point) ? Array.from(point as number[]) : undefined;
    if (listed && listed.length > names.length)
      throw new InputError(
        `${where} has ${listed.length} values, but the target has only ${names.length}. Remove the rest.`,
      );
    const entries = listed
      ? listed.map((value, j) => [names[j], value] as const)
      : Object.entries(point).flatMap(([name, value]) => elementsOf(name, value));
    const values = new Map(entries) as Point["values"];
    const odd = needed.find((name) => values.has(name) && !Number.isFinite(values.get(name)));
    if (odd)
      throw new InputError(`${where}: ${odd} must be a finite number, not ${String(values.get(odd))}.`);
    return { where, values };
  });
}

/** Gives a target's log density, gradient and prediction at each point. Bad input rejects with an `InputError`. */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation[]> {
  if (typeof options !== "object" || options === null)
    throw new InputError('evaluate() takes options, such as { link: "target=rosenbrock", at: [[1, 2]] }.');
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown)
    throw new InputError(
      `evaluate() has no option ${unknown}. The nearest is ${nearest(unknown, OPTIONS).match}.`,
    );
  const { target, at } = options;
  const settings = settingsIn(options);
  if (target !== undefined) {
    const answers = await evaluateFunction(target, (names) =>
      pointsOf(at, names, names).map((point) => valuesOf(point, names)),
    );
    return answers.map(({ value, gradient }) => evaluationOf(value, gradient));
  }
  const preset = presetOf(withModel(settings, options));
  return evaluatePreset(preset, pointsOf(at, preset.target.names, preset.target.coordinates));
}
