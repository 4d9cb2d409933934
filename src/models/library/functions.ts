/** This module lists the functions that a model can call. */
import { expecting, scalar, truthValue, type Value } from "../value.ts";
import { COVARIANCES } from "./covariances.ts";
import { DECOMPOSITIONS } from "./decompositions.ts";
import { DISTRIBUTIONS, densityCalled, logDensityOf } from "./distributions.ts";
import { HIDDEN_MARKOV } from "./hmm.ts";
import { HYPERGEOMETRIC } from "./hypergeometric.ts";
import { MATRICES } from "./matrices.ts";
import { binary, truthOf, unary } from "./operators.ts";
import { anys, of, type Overload } from "./overload.ts";
import { SCALAR_FUNCTIONS } from "./pointwise.ts";
import { POISSON_BINOMIAL_TAILS } from "./poisson-binomial.ts";
import { REDUCTIONS } from "./reductions.ts";
import { RNGS } from "./rng.ts";
import { SHAPES } from "./shapes.ts";
import { SINGULAR_VALUES } from "./singular-values.ts";
import { SORTING } from "./sorting.ts";
import { SPARSE } from "./sparse.ts";
import { hasTails, logTail } from "./tails.ts";
import { CONSTRAINING } from "./transforms.ts";

export type { Overload } from "./overload.ts";
export { literal, stacked } from "./shapes.ts";

const LIBRARY = new Map<string, Overload[]>();
const define = (name: string, overloads: Overload | Overload[]) =>
  LIBRARY.set(name, [LIBRARY.get(name) ?? [], overloads].flat());

const OPERATORS = {
  add: "+",
  subtract: "-",
  multiply: "*",
  divide: "/",
  elt_multiply: ".*",
  elt_divide: "./",
  modulus: "%",
  logical_eq: "==",
  logical_neq: "!=",
  logical_lt: "<",
  logical_lte: "<=",
  logical_gt: ">",
  logical_gte: ">=",
};

for (const family of [
  ...SCALAR_FUNCTIONS,
  REDUCTIONS,
  SHAPES,
  SORTING,
  MATRICES,
  DECOMPOSITIONS,
  SPARSE,
  COVARIANCES,
  HIDDEN_MARKOV,
  SINGULAR_VALUES,
  HYPERGEOMETRIC,
])
  for (const [name, overloads] of Object.entries(family)) define(name, overloads);
for (const [name, op] of Object.entries(OPERATORS))
  define(
    name,
    of(anys(2), (a, b) => binary(op, a, b)),
  );
for (const [name, op] of Object.entries({ minus: "-", plus: "+", logical_negation: "!" }))
  define(
    name,
    of(["any"], (x) => unary(op, x)),
  );

for (const op of ["and", "or"] as const)
  define(
    `logical_${op}`,
    of(["int", "int"], (a, b) => truthValue(truthOf(a)[op](truthOf(b)))),
  );

/** The functions that belong to distributions or to constraints are not listed. */
export const FUNCTION_NAMES = [...LIBRARY.keys()];

for (const [family, { arity, longer = [], discrete }] of DISTRIBUTIONS) {
  for (const name of discrete ? [`${family}_lpmf`, `${family}_lupmf`] : [`${family}_lpdf`, `${family}_lupdf`])
    define(
      name,
      [arity, ...longer].map((length) =>
        of(anys(length), (...args) => scalar(logDensityOf(densityCalled(name)!.distribution, args))),
      ),
    );
  if (!hasTails(family)) continue;
  define(
    `${family}_cdf`,
    of(anys(arity), (...args) => scalar(logTail(family, false, args).exp())),
  );
  define(
    `${family}_lcdf`,
    of(anys(arity), (...args) => scalar(logTail(family, false, args))),
  );
  define(
    `${family}_lccdf`,
    of(anys(arity), (...args) => scalar(logTail(family, true, args))),
  );
}

for (const [name, overloads] of Object.entries({ ...POISSON_BINOMIAL_TAILS, ...CONSTRAINING }))
  define(name, overloads);
for (const [name, generator] of RNGS) define(name, generator);

export const FUNCTIONS: ReadonlyMap<string, Overload[]> = LIBRARY;

/** The checker has made sure that there is one. */
export const overloadOf = (name: string, arity: number) =>
  FUNCTIONS.get(name)!.find(({ args }) => args.length === arity)!;

export function called(name: string, values: Value[]): Value {
  const { args, apply } = overloadOf(name, values.length);
  return apply(...values.map((value, k) => expecting(args[k], value, `Argument ${k + 1} of ${name}`)));
}
