/**
 * This is a JavaScript function as a target. Kernels put their points to it as questions: a point, then room for the
 * answer.
 */
import type { ExternalDensity } from "../../engines/cpu/external-engine.ts";
import { local } from "../../kernel/index.ts";
import { findStart, type Start } from "../../models/start/index.ts";
import { pointOf } from "../../models/start/host-density.ts";
import { InputError } from "../../entries/input-error.ts";
import { MAX_DIM, type TargetEntry } from "../target.ts";
import { suggestedFor } from "./compiled.ts";
import { startedAt } from "./explored.ts";

export interface PlainTarget {
  names: string[];
  /** The log density may lack a constant, and is −Infinity outside the support. */
  logDensity(x: Float64Array): number;
  gradient?(x: Float64Array): ArrayLike<number>;
}

/** TensorFlow.js's own types compile only under `skipLibCheck`, so the library's cannot name them. */
// oxlint-disable-next-line typescript/no-explicit-any
type Tensor = any;

export interface TensorTarget {
  names: string[];
  /** This maps a `tf.Tensor2D` with a row for each walker to a value for each. TensorFlow.js differentiates it. */
  tensorLogDensity(walkers: Tensor): Tensor;
}

export type OwnTarget = PlainTarget | TensorTarget;

/** An adapter reaches an external density before there is an engine. */
export interface Adapter {
  external: ExternalDensity;
  differentiable: boolean;
  /** Runs `search`, in which `answer` gives the value and the gradient at once. */
  explore<T>(search: (answer: (question: Float64Array) => void) => T): Promise<T>;
  /** One such answer costs about as much as this many moves of one walker. */
  cost: number;
}

/** A first round of searches takes at most this many answers, however long warm-up is. */
const MAX_BUDGET = 40_000;

function plainAdapter(target: PlainTarget): Adapter {
  const dim = target.names.length;
  function valueAt(x: Float64Array): number {
    const value = target.logDensity(x);
    if (typeof value !== "number")
      throw new InputError(
        `logDensity must return a number, not ${typeof value}. For a function of tensors, give tensorLogDensity.`,
      );
    return value;
  }
  function slopeAt(x: Float64Array): ArrayLike<number> {
    if (!target.gradient) {
      // Differences serve only to find the start.
      return x.map((xi, i) => {
        const h = 1e-6 * (1 + Math.abs(xi));
        return (valueAt(x.with(i, xi + h)) - valueAt(x.with(i, xi - h))) / (2 * h);
      });
    }
    const slope = target.gradient(x);
    if (slope?.length !== dim)
      throw new InputError(`gradient must return ${dim} numbers, one for each name.`);
    return slope;
  }
  function answer(question: Float64Array): void {
    question[dim] = valueAt(question.slice(0, dim));
    if (question.length > dim + 1 && Number.isFinite(question[dim]))
      question.set(slopeAt(question.slice(0, dim)), dim + 1);
  }
  return {
    external: { answer: (questions) => questions.forEach(answer) },
    differentiable: target.gradient !== undefined,
    explore: async (search) => search(answer),
    cost: target.gradient ? 0.5 : 2 * dim + 1,
  };
}

function checked(target: OwnTarget): OwnTarget {
  const { names, logDensity, tensorLogDensity } = Object(target) as Partial<PlainTarget & TensorTarget>;
  if ([logDensity, tensorLogDensity].filter((f) => typeof f === "function").length !== 1)
    throw new InputError(
      "target must be { names, logDensity } or { names, tensorLogDensity }. For a target of the gallery, use preset: { target }.",
    );
  const distinct =
    Array.isArray(names) && new Set(names.filter((name) => name && typeof name === "string")).size;
  if (!distinct || distinct !== names!.length || distinct > MAX_DIM)
    throw new InputError(
      `target.names must be from 1 to ${MAX_DIM} different names, one for each parameter.`,
    );
  return target;
}

const adapterOf = async (target: OwnTarget) =>
  "tensorLogDensity" in target ? (await import("./tensor.ts")).tensorAdapter(target) : plainAdapter(target);

/** `pointsFor` is given the names once they are known to be sound. */
export async function evaluateFunction(given: OwnTarget, pointsFor: (names: string[]) => Float64Array[]) {
  const target = checked(given);
  const dim = target.names.length;
  const points = pointsFor(target.names);
  const { differentiable, explore } = await adapterOf(target);
  return explore((answer) =>
    points.map((x) => {
      const question = new Float64Array(dim + 1 + (differentiable ? dim : 0));
      question.set(x);
      answer(question);
      return { value: question[dim], gradient: differentiable ? question.subarray(dim + 1) : undefined };
    }),
  );
}

/** The search for a start may have to wait for a backend, so it is made here, and not in `build`. What the function costs is not known, so the search is given about half of what warm-up takes. */
export async function functionEntry(
  given: OwnTarget,
  { seed, walkers, warmup }: Record<"seed" | "walkers" | "warmup", number>,
): Promise<TargetEntry> {
  const target = checked(given);
  const { names } = target;
  const dim = names.length;
  const { external, differentiable, explore, cost } = await adapterOf(target);
  const found = await explore((answer) => {
    const at = (x: Float64Array) => {
      const question = new Float64Array(2 * dim + 1);
      question.set(x);
      answer(question);
      return pointOf(x, question[dim], question.subarray(dim + 1));
    };
    const budget = Math.min(MAX_BUDGET, (2 * walkers * warmup) / cost) + 1;
    return findStart(
      { names, work: 0, budget, at, logarithmic: names.map(() => false), seedPoints: [] },
      seed,
    );
  });
  // The caller may yet give a start, and the run says so if there is none.
  const origin = () => new Float64Array(dim);
  const start: Start =
    "outside" in found
      ? { centre: origin(), draw: (random) => origin().map(random.normal), guess: origin }
      : found;
  return {
    id: "function",
    name: "A function of the caller's own",
    formula: "",
    about: "",
    references: [],
    params: {},
    offers: differentiable ? ["gradient"] : [],
    suggested: suggestedFor(0),
    names: () => names,
    build: () => ({
      ...startedAt(external.portable && start === found ? { ...start, draw: start.guess } : start),
      logDensity(x, gradient) {
        const question = local(dim + 1 + (gradient?.length ?? 0));
        question.slice(0, dim).assign(x);
        question.hostCall();
        gradient?.assign(question.slice(dim + 1, dim));
        return question.at(dim);
      },
      execution: { external },
    }),
  };
}
