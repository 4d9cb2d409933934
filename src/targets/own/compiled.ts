/** This is a user's formula or program as a target. */
import { SimdEngine } from "../../engines/cpu/simd-engine.ts";
import { finding } from "../../entries/findings.ts";
import { InputError } from "../../entries/input-error.ts";
import { hostFunction } from "../../kernel/index.ts";
import { differentiateProcedure, RESULT, runProcedure } from "../../kernel/ad/procedure.ts";
import { labelOf } from "../../models/data/labels.ts";
import { locating, ModelError } from "../../models/error.ts";
import type { CompiledModel } from "../../models/index.ts";
import { STREAMS } from "../../models/library/rng-stream.ts";
import { count } from "../../models/limits.ts";
import { findStart, type Start } from "../../models/start/index.ts";
import { pointOf, type HostDensity } from "../../models/start/host-density.ts";
import { listed } from "../../numerics/format.ts";
import type { ExecutionHints, Model, Report, TargetEntry } from "../target.ts";
import { startedAt } from "./explored.ts";

/** On one thread of a GPU, a trajectory of evaluations longer than this would make the driver reset. */
const MAX_SPAN = 2e6;
/** A workgroup's 64 walkers must fit in one buffer, with room for a sampler to evaluate in several places. */
const MAX_MEMORY = 2 ** 17;
/** A remark names this many columns. */
const MAX_UNUSED = 20;
/** Reporting a value of a draw costs about this many operations for each gradient that the draw took. */
const REPORTING = 8;
/** From this many operations on, the search repays compiling the density to WebAssembly. */
const MIN_WASM_WORK = 1e5;
const MAX_SEED_POINTS = 64;
/** Longer data are observations, and not the places of modes. */
const MAX_SEQUENCE = 256;

function hostDensityOf(
  { coordinates, density, cost, logarithmic, inputs, names, report }: CompiledModel,
  source: string,
): HostDensity {
  const dim = coordinates.length;
  const compile = cost.work > MIN_WASM_WORK && SimdEngine.supported ? SimdEngine.hostFunction : hostFunction;
  const evaluate = compile(dim, RESULT.gradient + dim, (x, out) => runProcedure(density, x, out));
  let reported: ReturnType<typeof hostFunction> | undefined;
  const literals = Array.from(source.matchAll(/\d+\.?\d*(e[+-]?\d+)?/gi), ([text]) => Number(text));
  const extremes = inputs.flatMap(({ values }) =>
    [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0])),
  );
  return {
    names: coordinates,
    work: cost.work,
    logarithmic,
    seedPoints: [...new Set([...extremes, ...literals])].filter(Number.isFinite).slice(0, MAX_SEED_POINTS),
    sequences: [literals, ...inputs.map(({ values }) => values)].filter(
      ({ length }) => length > 1 && length <= MAX_SEQUENCE,
    ),
    constrained: (x, i) =>
      (reported ??= hostFunction(dim, names.length, report))(x)[names.indexOf(coordinates[i])],
    at(x) {
      const result = evaluate(x);
      return pointOf(x, result[RESULT.value], result.subarray(RESULT.gradient), result[RESULT.faults]);
    },
  };
}

/** The page starts a run afresh for any change of its settings, so the latest search is kept. */
const starts = new WeakMap<CompiledModel, { seed: number; found: Start }>();

function startOf(model: CompiledModel, source: string, seed: number): Start {
  const latest = starts.get(model);
  if (latest?.seed === seed) return latest.found;
  const found = findStart(hostDensityOf(model, source), seed);
  const fault = model.rejectionReason("outside" in found ? found.outside : found.centre);
  if ("outside" in found) {
    const cause = fault ?? model.gradientFault(found.outside);
    const reason = cause?.reason ?? "The density or its gradient is not finite.";
    const missing = model.inputs.filter(({ values }) => values.includes(NaN)).map(({ name }) => name);
    const remedy =
      missing.length > 0
        ? `The data hold NaN in ${listed(missing)}. Fill those in, or have the program pass them over.`
        : "No start was found that avoids this. Check the data, and declare the bounds of each parameter.";
    throw new ModelError(`${reason} ${remedy}`, cause?.span ?? { from: 0, to: 0 });
  }
  if (fault) throw fault;
  starts.set(model, { seed, found });
  return found;
}

export function reportOf({ names, report, generated, axes }: CompiledModel): Report {
  const own = { names, write: report, labelOf: (name: string) => labelOf(axes, name) };
  if (generated.names.length === 0) return own;
  return {
    ...own,
    generated: { names: generated.names, stream: STREAMS.generated, write: generated.write },
  };
}

/** Says in one remark what was left out of the data, or assumed of them. */
function dataFindings({ rows, unused, notices }: CompiledModel["reading"]) {
  const columns =
    rows && unused.length > 0 ? [`These columns were not used: ${listed(unused, MAX_UNUSED)}.`] : [];
  const all = [...notices, ...columns];
  return all.length > 0 ? [finding("ok", "data", `In the data: ${all.join(" ")}`)] : [];
}

export const skippedIn = ({ notices, generated, reading }: CompiledModel, source: string) => [
  ...[...notices, ...generated.notices(source)].map((message) => finding("ok", "skipped", message)),
  ...dataFindings(reading),
];

export function executionOf({ cost, names, generated, needsFloat64 }: CompiledModel): ExecutionHints {
  const span = Math.max(cost.span, generated.cost.work);
  const memory = Math.max(cost.memory, generated.cost.memory, names.length + generated.names.length);
  const gpuUnsupportedReason =
    span > MAX_SPAN
      ? `one evaluation of this model is ${count(span)} operations in a row, too long for a GPU`
      : memory > MAX_MEMORY
        ? `this model needs ${count(memory)} values of memory for each walker, too many for a GPU`
        : needsFloat64 && `this model ${needsFloat64}, which needs float64`;
  return { expensive: cost.divided, float32Checked: false, gpuUnsupportedReason };
}

export function compiledDensity(model: CompiledModel): Pick<Model, "logDensity" | "display"> {
  if (model.coordinates.length === 0)
    throw new InputError(
      "The model has no parameters, and so no density. Run it to draw its generated quantities.",
    );
  return {
    logDensity: differentiateProcedure(model.density, model.cost.divided),
    display: { report: reportOf(model) },
  };
}

export function compiledModel(model: CompiledModel, source: string, seed: number): Model {
  const { start, notices, structure } = startedAt(locating(source, () => startOf(model, source, seed)));
  return {
    ...compiledDensity(model),
    start,
    structure,
    notices: [...notices, ...skippedIn(model, source)],
    execution: executionOf(model),
  };
}

/** The more an evaluation costs, the fewer walkers are suggested. */
export function suggestedFor(work: number): TargetEntry["suggested"] {
  if (work > 3e5) return { walkers: 8, warmup: 300, steps: 500 };
  return { walkers: work > 2e4 ? 16 : work > 2e3 ? 32 : 64, warmup: 500, steps: 1000 };
}

export const defaultsOfProgram = ({ names, generated, cost }: CompiledModel) => ({
  reported: [...names, ...generated.names],
  suggested: suggestedFor(cost.work + REPORTING * (names.length + generated.names.length)),
});
