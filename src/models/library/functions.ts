/** The functions that a model can call. */
import { Int, demand, int, real, unchecked, type Real } from "../../kernel/index.ts";
import { indexed, part, picked, sliced } from "../indexing.ts";
import { fail, type Size } from "../pass.ts";
import {
  RANKS,
  arrayRank,
  broadcast,
  constantSize,
  container,
  elementwise,
  expecting,
  isScalar,
  lengthOf,
  realAt,
  sameSize,
  scalar,
  steady,
  stored,
  sumOf,
  typeName,
  type Base,
  type Kind,
  type Value,
} from "../value.ts";
import {
  cholesky,
  cumulativeSum,
  dot,
  folded,
  forwardSolve,
  joined,
  logSoftmax,
  logSumExp,
  mean,
  product,
  squareSize,
  transposed,
  variance,
  widened,
} from "./algebra.ts";
import { DISTRIBUTIONS, densityCalled, hasTails, logDensityOf, logTail } from "./distributions.ts";
import * as special from "./special.ts";
import { logMix } from "./univariate.ts";

export interface Overload {
  args: Kind[];
  apply(...args: Value[]): Value;
  /** It reads only sizes, which depend on no parameter. */
  structural?: boolean;
}

const { inverse, oneMinus, log1m, signed } = special;

function asin(x: Real): Real {
  return x.div(oneMinus(x.square()).sqrt().add(1)).atan().mul(2);
}

const ceil = (x: Real) => x.neg().floor().neg();

/** These apply to each element of a container. */
const POINTWISE: Record<string, (...xs: Real[]) => Real> = {
  exp: (x) => x.exp(),
  exp2: (x) => x.mul(Math.LN2).exp(),
  expm1: (x) => x.expm1(),
  log: (x) => x.log(),
  log2: (x) => x.log().mul(Math.LOG2E),
  log10: (x) => x.log().mul(Math.LOG10E),
  log1p: (x) => x.log1p(),
  log1m,
  sqrt: (x) => x.sqrt(),
  cbrt: (x) => signed(x, special.power(x.abs(), real(1 / 3))),
  square: (x) => x.square(),
  pow: special.power,
  inv: inverse,
  inv_sqrt: (x) => inverse(x.sqrt()),
  inv_square: (x) => inverse(x.square()),
  hypot: (x, y) => x.square().add(y.square()).sqrt(),
  fabs: (x) => x.abs(),
  fmin: (x, y) => x.min(y),
  fmax: (x, y) => x.max(y),
  fdim: (x, y) => x.sub(y).max(0),
  fma: (x, y, z) => x.mul(y).add(z),
  floor: (x) => x.floor(),
  ceil,
  round: (x) => signed(x, x.abs().add(0.5).floor()),
  trunc: (x) => signed(x, x.abs().floor()),
  step: (x) => x.lt(0).select(0, 1),
  sin: (x) => x.sin(),
  cos: (x) => x.cos(),
  tan: (x) => x.sin().div(x.cos()),
  asin,
  acos: (x) => real(Math.PI / 2).sub(asin(x)),
  atan: (x) => x.atan(),
  atan2(y, x) {
    const steep = y.abs().gt(x.abs());
    const angle = steep.select(x, y).div(steep.select(y, x)).atan();
    const turn = signed(y, real(Math.PI));
    return steep.select(turn.mul(0.5).sub(angle), x.lt(0).select(angle.add(turn), angle));
  },
  sinh: (x) => x.expm1().sub(x.neg().expm1()).mul(0.5),
  cosh: (x) => x.exp().add(x.neg().exp()).mul(0.5),
  tanh: special.tanh,
  asinh: (x) =>
    signed(
      x,
      x
        .abs()
        .add(x.square().div(x.square().add(1).sqrt().add(1)))
        .log1p(),
    ),
  acosh: (x) => x.add(x.square().sub(1).sqrt()).log(),
  atanh: (x) => x.log1p().sub(log1m(x)).mul(0.5),
  logit: (p) => p.log().sub(log1m(p)),
  inv_logit: special.invLogit,
  log_inv_logit: special.logInvLogit,
  log1m_inv_logit: (x) => special.logInvLogit(x.neg()),
  inv_cloglog: (x) => x.exp().neg().expm1().neg(),
  log1p_exp: special.log1pExp,
  log1m_exp: special.log1mExp,
  log_sum_exp: special.logAddExp,
  log_diff_exp: special.logDiffExp,
  log_mix: logMix,
  lmultiply: special.multiplyLog,
  lgamma: special.logGamma,
  tgamma: (x) => special.logGamma(x).exp(),
  lbeta: special.logBeta,
  lchoose: special.logChoose,
  erf: special.erf,
  erfc: special.erfc,
  Phi: (x) => special.logPhi(x).exp(),
  Phi_approx: (x) => special.invLogit(x.square().mul(0.07056).add(1.5976).mul(x)),
  inv_Phi: special.invPhi,
};

const CONSTANTS = {
  pi: Math.PI,
  e: Math.E,
  sqrt2: Math.SQRT2,
  machine_precision: Number.EPSILON,
  positive_infinity: Infinity,
  negative_infinity: -Infinity,
};

const of = (args: Kind[], apply: Overload["apply"]): Overload => ({ args, apply });
const reduction = (f: (x: Value) => Real) => of(["container"], (x) => scalar(f(x)));
const measure = (kind: Kind, f: (x: Value) => Int): Overload => ({
  ...of([kind], (x) => scalar(f(x))),
  structural: true,
});
const anys = (length: number) => Array<Kind>(length).fill("any");

/** An int if all the arguments hold ints. */
function likeArguments(args: Value[], result: Value): Value {
  if (args.some(({ base }) => base !== "int")) return result;
  return { ...result, base: "int", at: (index) => (result.at(index) as Real).toInt() };
}

const extreme = (op: "min" | "max") => [
  of(["container"], (x) =>
    likeArguments([x], scalar(folded(x, op === "min" ? Infinity : -Infinity, (a, b) => a[op](b)))),
  ),
  of(["real", "real"], (a, b) => likeArguments([a, b], scalar(realAt(a)[op](realAt(b))))),
];

const repeated = (base: Base, sizes: number) =>
  of(["real", ...Array<Kind>(sizes).fill("int")], (x, ...dims) =>
    container(base, dims.map(constantSize), () => realAt(x)),
  );

function repeatedArray(x: Value, ...sizes: Value[]): Value {
  const element = stored(x);
  return container(x.base, [...sizes.map(constantSize), ...x.dims], (...index) =>
    element.at(index.slice(sizes.length)),
  );
}

/** A matrix goes column by column, and an array row by row. */
function flattened(x: Value, base: Base): Value {
  const byColumns = x.base === "matrix" && arrayRank(x) === 0;
  const fastestFirst = byColumns ? x.dims : x.dims.toReversed();
  const size = { n: lengthOf(x), most: x.dims.reduce((total, { most }) => total * most, 1) };
  return container(base, [size], (flat) => {
    let rest = flat;
    const index = fastestFirst.map(({ n }, k) => {
      const place = k === x.dims.length - 1 ? rest : rest.mod(n.max(1));
      rest = rest.div(n.max(1));
      return place;
    });
    const element = x.at(byColumns ? index : index.reverse());
    return base !== "int" && element instanceof Int ? element.toReal() : element;
  });
}

const stretch = (size: Size, from: Int, length: Int) =>
  sliced(size, "this segment", from, from.add(length).sub(1));
const position = (x: Value) => steady(x, "A position or length");

/** Along the rows or the columns. Vectors that lie that way, and numbers, make a longer vector. */
function appended(axis: number, along: Base): Overload {
  return of(["any", "any"], (...parts) => {
    if (parts.some((x) => arrayRank(x) > 0))
      fail("Only numbers, vectors and matrices can be appended. For arrays, use append_array.");
    if (parts.every((x) => isScalar(x) || x.base === along))
      return joined(
        parts.map((x) => (isScalar(x) ? widened(x, 0) : x)),
        0,
        along,
      );
    if (parts.some(isScalar)) fail(`A number can only be appended to a ${along}.`);
    return joined(
      parts.map((x) => (x.base === "matrix" ? x : widened(x, Number(x.base === "vector")))),
      axis,
      "matrix",
    );
  });
}

function scaledMatrix(m: Value, scales: Value, axes: number[]): Value {
  const factors = stored(scales);
  for (const axis of axes) sameSize(m.dims[axis], factors.dims[0], "The matrix and the vector");
  return container("matrix", m.dims, (...index) =>
    axes.reduce((x, axis) => x.mul(realAt(factors, index[axis])), realAt(m, ...index)),
  );
}

const squaredDistance = (a: Value, b: Value) =>
  sumOf(elementwise([a, b], "The two points", (x, y) => x.sub(y).square()));

const squaredExponential = of(["container", "real", "real"], (places, alpha, rho) => {
  const [x, height, rate] = [stored(places), realAt(alpha).square(), inverse(realAt(rho).square()).mul(-0.5)];
  return container("matrix", [x.dims[0], x.dims[0]], (i, j) =>
    squaredDistance(part(x, i), part(x, j)).mul(rate).exp().mul(height),
  );
});

function rowsOrColumns(x: Value, axis: number): Int {
  if (arrayRank(x) > 0 || RANKS[x.base] === 0)
    fail(`Only a vector or a matrix has rows and columns, not ${typeName(x)}. Use size.`);
  return x.base === "matrix" ? x.dims[axis].n : (x.base === "vector") === (axis === 0) ? x.dims[0].n : int(1);
}

const STRUCTURED: Record<string, Overload | Overload[]> = {
  abs: of(["any"], (x) =>
    likeArguments(
      [x],
      elementwise([x], "", (element) => element.abs()),
    ),
  ),
  min: extreme("min"),
  max: extreme("max"),
  sum: of(["container"], (x) => likeArguments([x], scalar(sumOf(x)))),
  prod: of(["container"], (x) => likeArguments([x], scalar(folded(x, 1, (a, b) => a.mul(b))))),
  mean: reduction(mean),
  variance: reduction(variance),
  sd: reduction((x) => variance(x).sqrt()),
  dot_self: reduction((x) => sumOf(x, (element) => element.square())),
  norm2: reduction((x) => sumOf(x, (element) => element.square()).sqrt()),
  log_sum_exp: reduction(logSumExp),
  log_mix: of(["vector", "vector"], (weights, logs) => {
    const weighted = (theta: Real, x: Real) => (
      demand(() => theta.ge(0)),
      unchecked(() => theta.log().add(x))
    );
    return scalar(logSumExp(elementwise([weights, logs], "The weights and the densities", weighted)));
  }),
  dot_product: of(["vector", "vector"], (a, b) => scalar(dot(a, b))),
  squared_distance: of(["vector", "vector"], (a, b) => scalar(squaredDistance(a, b))),
  distance: of(["vector", "vector"], (a, b) => scalar(squaredDistance(a, b).sqrt())),
  rows_dot_product: of(["matrix", "matrix"], (a, b) =>
    container("vector", [broadcast([a, b], "The two matrices").dims[0]], (i) => dot(part(a, i), part(b, i))),
  ),
  softmax: of(["vector"], (x) => elementwise([logSoftmax(x)], "", (element) => element.exp())),
  log_softmax: of(["vector"], logSoftmax),
  cumulative_sum: of(["vector"], cumulativeSum),
  reverse: of(["container"], (x) =>
    indexed(x, [{ size: x.dims[0], place: (i) => x.dims[0].n.sub(1).sub(i) }]),
  ),

  size: measure("any", (x) => (arrayRank(x) > 0 ? x.dims[0].n : lengthOf(x))),
  num_elements: measure("any", lengthOf),
  rows: measure("container", (x) => rowsOrColumns(x, 0)),
  cols: measure("container", (x) => rowsOrColumns(x, 1)),
  to_int: of(["real"], (x) => scalar(realAt(x).toInt())),
  to_vector: of(["container"], (x) => flattened(x, "vector")),
  to_row_vector: of(["container"], (x) => flattened(x, "row_vector")),
  to_array_1d: of(["container"], (x) => flattened(x, x.base === "int" ? "int" : "real")),
  rep_vector: repeated("vector", 1),
  rep_row_vector: repeated("row_vector", 1),
  rep_matrix: [
    repeated("matrix", 2),
    of(["vector", "int"], (v, times) => {
      const [x, axis] = [stored(v), Number(v.base === "row_vector")];
      return container("matrix", x.dims.toSpliced(1 - axis, 0, constantSize(times)), (...index) =>
        realAt(x, index[axis]),
      );
    }),
  ],
  rep_array: [of(["any", "int"], repeatedArray), of(["any", "int", "int"], repeatedArray)],
  head: of(["container", "int"], (x, n) => indexed(x, [stretch(x.dims[0], int(1), position(n))])),
  tail: of(["container", "int"], (x, n) =>
    indexed(x, [stretch(x.dims[0], x.dims[0].n.sub(position(n)).add(1), position(n))]),
  ),
  segment: of(["container", "int", "int"], (x, from, n) =>
    indexed(x, [stretch(x.dims[0], position(from), position(n))]),
  ),
  row: of(["matrix", "int"], (m, i) => indexed(m, [picked(i, m.dims[0], "the matrix")])),
  col: of(["matrix", "int"], (m, j) =>
    indexed(m, [sliced(m.dims[0], "the matrix"), picked(j, m.dims[1], "the matrix")]),
  ),
  block: of(["matrix", "int", "int", "int", "int"], (m, i, j, rows, columns) =>
    indexed(m, [
      stretch(m.dims[0], position(i), position(rows)),
      stretch(m.dims[1], position(j), position(columns)),
    ]),
  ),
  append_row: appended(0, "vector"),
  append_col: appended(1, "row_vector"),
  append_array: of(["container", "container"], (a, b) => stacked([a, b])),

  transpose: of(["container"], transposed),
  diagonal: of(["matrix"], (m) => container("vector", [squareSize(m)], (i) => m.at([i, i]))),
  diag_matrix: of(["vector"], (v) => {
    const x = stored(v);
    return container("matrix", [x.dims[0], x.dims[0]], (i, j) => i.eq(j).select(realAt(x, i), 0));
  }),
  add_diag: of(["matrix", "any"], (m, d) => {
    const extra = broadcast(
      [container("vector", [squareSize(m)], () => real(0)), stored(d)],
      "The matrix and its diagonal",
    );
    const diagonal = container("vector", extra.dims, (i) => extra.at([i])[1]);
    return container("matrix", m.dims, (i, j) => realAt(m, i, j).add(i.eq(j).select(realAt(diagonal, i), 0)));
  }),
  diag_pre_multiply: of(["vector", "matrix"], (v, m) => scaledMatrix(m, v, [0])),
  diag_post_multiply: of(["matrix", "vector"], (m, v) => scaledMatrix(m, v, [1])),
  quad_form_diag: of(["matrix", "vector"], (m, v) => scaledMatrix(m, v, [0, 1])),
  crossprod: of(["matrix"], (m) => gram(transposed(m))),
  tcrossprod: of(["matrix"], gram),
  multiply_lower_tri_self_transpose: of(["matrix"], (m) =>
    gram(container("matrix", m.dims, (i, j) => j.le(i).select(realAt(m, i, j), 0))),
  ),
  cholesky_decompose: of(["matrix"], (m) => cholesky(stored(m))),
  mdivide_left_tri_low: of(["matrix", "vector"], (m, b) => forwardSolve(stored(m), b)),
  gp_exp_quad_cov: squaredExponential,
  cov_exp_quad: squaredExponential,
};

function gram(m: Value): Value {
  const x = stored(m);
  return product(x, transposed(x));
}

/** Arrays end to end. Ints become reals beside reals. */
export function stacked(parts: Value[], base = parts.find((x) => x.base !== "int")?.base ?? "int"): Value {
  const odd = parts.find(
    (x) => x.dims.length !== parts[0].dims.length || RANKS[x.base] !== RANKS[parts[0].base],
  );
  if (odd) fail("The elements must all be of one type.");
  return joined(parts, 0, base);
}

/** `{a, b}` and `[a, b]`. */
export function literal(kind: "array" | "row", items: Value[]): Value {
  const parts = items.map((item) => widened(item, 0));
  if (kind === "array") return stacked(parts);
  if (!items.every(isScalar) && items.some((item) => item.base !== "row_vector" || arrayRank(item) > 0))
    fail("Square brackets hold numbers, for a row vector; or row vectors, for a matrix.");
  return stacked(parts, isScalar(items[0]) ? "row_vector" : "matrix");
}

const LIBRARY = new Map<string, Overload[]>();
const define = (name: string, overloads: Overload | Overload[]) =>
  LIBRARY.set(name, [LIBRARY.get(name) ?? [], overloads].flat());

for (const [name, value] of Object.entries(CONSTANTS))
  define(
    name,
    of([], () => scalar(value)),
  );
for (const [name, f] of Object.entries(POINTWISE))
  define(
    name,
    of(anys(f.length), (...args) => elementwise(args, `The arguments of ${name}`, f)),
  );
for (const [name, overloads] of Object.entries(STRUCTURED)) define(name, overloads);

/** Apart from those that belong to distributions. */
export const FUNCTION_NAMES = [...LIBRARY.keys()];

for (const [family, { arity, discrete }] of DISTRIBUTIONS) {
  for (const name of discrete ? [`${family}_lpmf`, `${family}_lupmf`] : [`${family}_lpdf`, `${family}_lupdf`])
    define(
      name,
      of(anys(arity), (...args) => scalar(logDensityOf(densityCalled(name)!.distribution, args))),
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

export const FUNCTIONS: ReadonlyMap<string, Overload[]> = LIBRARY;

/** The checker has made sure that there is one. */
export const overloadOf = (name: string, arity: number) =>
  FUNCTIONS.get(name)!.find(({ args }) => args.length === arity)!;

export function called(name: string, values: Value[]): Value {
  const { args, apply } = overloadOf(name, values.length);
  return apply(...values.map((value, k) => expecting(args[k], value, `Argument ${k + 1} of ${name}`)));
}
