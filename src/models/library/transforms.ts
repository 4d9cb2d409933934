/**
 * This module holds the functions that constrain and unconstrain. Their coordinates are Stan's, which for a simplex, an
 * upper bound and a correlation matrix are not those that our samplers move.
 */
import { int, vector, type Int, type Real } from "../../kernel/index.ts";
import { expOf, logOf } from "../bounded.ts";
import { TYPES, constrained, type Bounds } from "../constraints.ts";
import { part } from "../indexing.ts";
import { holdsInfinity, withFiniteEnds } from "../infinite-bounds.ts";
import { fail, type Size } from "../lowering.ts";
import { STRUCTURES, type Add, type Structure } from "../structures.ts";
import {
  allocated,
  arrayRank,
  broadcast,
  constantSize,
  container,
  copied,
  copyInto,
  each,
  eachIndex,
  elementwise,
  fixed,
  keepingGaps,
  realAt,
  sameSize,
  scalar,
  stored,
  sumOf,
  sumOver,
  toReal,
  typeName,
  zeros,
  type Kind,
  type Value,
} from "../value.ts";
import { cholesky, logSoftmax, transposed, upTo } from "./algebra.ts";
import { anys, of, type Functions } from "./overload.ts";
import { having } from "./properties.ts";

interface Transform {
  /** These follow the value. Only bounds are given again to `unconstrain`. */
  args: Kind[];
  constrain(add: Add, y: Value, ...args: Value[]): Value;
  unconstrain(x: Value, ...bounds: Value[]): Value;
}

type Limits = Partial<Record<keyof Bounds, Real>>;

/** Gives `f` of each element and its bounds, of which an infinite one is left out. */
function withLimits(
  keys: (keyof Bounds)[],
  x: Value,
  bounds: Value[],
  f: (x: Real, limits: Limits) => Real,
): Value {
  const { at } = broadcast([x, ...bounds], "A value and its bounds");
  const [out, seal] = keepingGaps(allocated({ base: x.base === "int" ? "real" : x.base, dims: x.dims }));
  eachIndex(x.dims, (index) => {
    const [element, ...rest] = at(index).map(toReal);
    const limits: Limits = Object.fromEntries(keys.map((key, k) => [key, rest[k]]));
    if (limits.multiplier) return out.set!(index, f(element, limits));
    const given = (["lower", "upper"] as const).map((key) => bounds[keys.indexOf(key)] as Value | undefined);
    const doubtful = given.map(
      (bound) => !!bound && (holdsInfinity(bound) || !(bound.known ?? bound.varying)),
    );
    const ends = [limits.lower, limits.upper].map((end) => end && scalar(end));
    withFiniteEnds(ends, doubtful, ([lower, upper]) =>
      out.set!(
        index,
        f(element, { ...(lower && { lower: realAt(lower) }), ...(upper && { upper: realAt(upper) }) }),
      ),
    );
  });
  seal();
  return out;
}

const bounded = (...keys: (keyof Bounds)[]): Transform => ({
  args: anys(keys.length),
  constrain: (add, y, ...bounds) =>
    withLimits(keys, y, bounds, (u, limits) => {
      const coordinate = vector(1, () => (limits.upper && !limits.lower ? u.neg() : u));
      const values = Object.fromEntries(Object.entries(limits).map(([key, limit]) => [key, scalar(limit)]));
      return realAt(constrained(TYPES.real, values, coordinate, { base: "real", dims: [] }, add));
    }),
  unconstrain: (x, ...bounds) =>
    withLimits(keys, x, bounds, (element, { lower, upper, offset, multiplier }) => {
      const [below, above] = [lower && element.sub(lower).log(), upper?.sub(element).log()];
      if (below && above) return below.sub(above);
      return below ?? above ?? element.sub(offset ?? 0).div(multiplier ?? 1);
    }),
});

/** Applies `f` to each vector or matrix of an array. */
function mapped(x: Value, f: (element: Value) => Value): Value {
  if (x.base === "int" || x.base === "real")
    fail(`This must hold vectors or matrices, not be ${typeName(x)}.`);
  if (arrayRank(x) === 0) return f(stored(x));
  const outer = x.dims.slice(0, arrayRank(x));
  let out!: Value;
  eachIndex(outer, (index) => {
    const result = f(stored(part(x, ...index)));
    out = allocated({ base: result.base, dims: [...outer, ...result.dims] });
    copyInto(part(out, ...index), result);
  });
  return out;
}

const structured = (
  constrain: Transform["constrain"],
  unconstrain: (x: Value) => Value,
  sizes = 0,
): Transform => ({
  args: Array<Kind>(sizes).fill("int"),
  constrain: (add, y, ...args) => mapped(y, (element) => constrain(add, element, ...args)),
  unconstrain: (x) => mapped(x, unconstrain),
});

const sizesOf = ({ dims }: Value) => dims.map(({ n }) => constantSize(scalar(n)).max);
const elementsOf = (y: Value) => {
  const [, columns] = sizesOf(y);
  return vector(
    y.dims.reduce((total, { max }) => total * max, 1),
    (k) => (columns === undefined ? realAt(y, k) : realAt(y, k.div(columns), k.mod(columns))),
  );
};

function filled(structure: Structure, sizes: number[], y: Value, add: Add): Value {
  const fault = structure.sizeFault?.(sizes);
  if (fault) fail(fault);
  const u = elementsOf(y);
  sameSize(fixed(u.length), fixed(structure.coordinates(sizes)), "The free values and what they fill");
  const out = zeros({ base: sizes.length > 1 ? "matrix" : "vector", dims: sizes.map(fixed) });
  structure.fill(out, u, add);
  return out;
}

const checked = ({ test }: Structure, x: Value) => having(test, x, "What is to be unconstrained");
const shorter = ({ n, max }: Size): Size => ({ n: n.sub(1), max: max - 1 });

const increasing = (structure: Structure, first: (x: Real) => Real) =>
  structured(
    (add, y) => filled(structure, sizesOf(y), y, add),
    (given) => {
      const x = checked(structure, given);
      return container("vector", x.dims, (i) => {
        const step = i.eq(0).select(1, realAt(x, i).sub(realAt(x, i.sub(1).max(0))));
        return i.eq(0).select(first(realAt(x, int(0))), step.log());
      });
    },
  );

const zeroSum = (add: Add, y: Value) =>
  filled(
    y.base === "matrix" ? STRUCTURES.sum_to_zero_matrix : STRUCTURES.sum_to_zero_vector,
    sizesOf(y).map((n) => n + 1),
    y,
    add,
  );

/** Gives the weights of Helmert's contrasts in a vector. */
const contrasts = (x: Value) =>
  container("vector", [shorter(x.dims[0])], (k) => {
    const n = k.add(1).toReal();
    const before = sumOver(upTo(k.add(1), x.dims[0]), (i) => realAt(x, i));
    return before.sub(realAt(x, k.add(1)).mul(n)).div(n.mul(n.add(1)).sqrt());
  });

/** Applies `f` to each row of a matrix. */
const byRows = (x: Value, f: (row: Value) => Value): Value => ({
  ...mapped({ ...x, base: "vector" }, f),
  base: "matrix",
});
const byColumns: typeof byRows = (x, f) => transposed(byRows(transposed(x), f));

/** For a matrix, the contrasts have their first element last. */
const rotatedContrasts = (x: Value) =>
  contrasts(container("vector", x.dims, (i) => x.at([i.add(x.dims[0].n).sub(1).mod(x.dims[0].n)])));

/** These are isometric log ratios (Egozcue et al. 2003). */
function simplex(add: Add, y: Value): Value {
  const logs = copied(logSoftmax(zeroSum(add, y)));
  add(sumOf(logs).add(Math.log(logs.dims[0].max) / 2));
  return elementwise([logs], "", expOf);
}

const logRatios = (x: Value) => contrasts(copied(elementwise([checked(STRUCTURES.simplex, x)], "", logOf)));

const stochastic = (byLines: typeof byRows) =>
  structured(
    (add, y) => byLines(y, (line) => simplex(add, line)),
    (x) => byLines(x, logRatios),
  );

/** Calls `visit` below the diagonal, with each element's place in the order of rows and in that of columns. */
function eachBelow(size: Size, visit: (i: Int, j: Int, byRow: Int, byColumn: Int) => void): void {
  const triangle = (n: Int) => n.mul(n.sub(1)).div(2);
  each(size, (i) =>
    each(upTo(i, size), (j) =>
      visit(
        i,
        j,
        triangle(i).add(j),
        j
          .mul(size.n)
          .sub(triangle(j.add(2)))
          .add(i),
      ),
    ),
  );
}

const pairsOf = ({ max }: Size) => zeros({ base: "vector", dims: [fixed((max * (max - 1)) / 2)] });

/** Gives the inverse hyperbolic tangents of the partial correlations. */
function partialCorrelations(factor: Value, inColumns: boolean): Value {
  const [size] = sizesOf(factor).map(fixed);
  const out = pairsOf(size);
  eachBelow(size, (i, j, byRow, byColumn) => {
    const rest = sumOver(upTo(i.sub(j), size), (k) => realAt(factor, i, k.add(j).add(1)).square());
    const x = realAt(factor, i, j);
    const z = x.div(rest.add(x.square()).sqrt());
    out.set!([inColumns ? byColumn : byRow], z.log1p().sub(z.neg().log1p()).mul(0.5));
  });
  return out;
}

function correlationMatrix(add: Add, y: Value, n: Value): Value {
  const size = constantSize(n);
  const inRows = pairsOf(size);
  sameSize(y.dims[0], inRows.dims[0], "The free values and what they fill");
  eachBelow(size, (_, __, byRow, byColumn) => inRows.set!([byRow], y.at([byColumn])));
  return filled(STRUCTURES.corr_matrix, [size.max, size.max], inRows, add);
}

/** Gives the lower triangle row by row, with the logs of the diagonal. */
function triangleOf(factor: Value): Value {
  const [rows, columns] = factor.dims;
  const out = zeros({
    base: "vector",
    dims: [fixed(STRUCTURES.cholesky_factor_cov.coordinates(sizesOf(factor)))],
  });
  each(rows, (i) => {
    const width = i.min(columns.n);
    const first = width.mul(width.add(1)).div(2).add(i.sub(width).mul(columns.n));
    each(upTo(i.add(1).min(columns.n), columns), (j) => {
      const x = realAt(factor, i, j);
      out.set!([first.add(j)], i.eq(j).select(i.eq(j).select(x, 1).log(), x));
    });
  });
  return out;
}

const sized =
  (structure: Structure): Transform["constrain"] =>
  (add, y, rows, columns = rows) =>
    filled(
      structure,
      [rows, columns].map((n) => constantSize(n).max),
      y,
      add,
    );

const TRANSFORMS: Record<string, Transform> = {
  lower_bound: bounded("lower"),
  upper_bound: bounded("upper"),
  lower_upper_bound: bounded("lower", "upper"),
  offset_multiplier: bounded("offset", "multiplier"),
  ordered: increasing(STRUCTURES.ordered, (x) => x),
  positive_ordered: increasing(STRUCTURES.positive_ordered, logOf),
  unit_vector: structured(
    (add, y) => filled(STRUCTURES.unit_vector, sizesOf(y), y, add),
    (x) => checked(STRUCTURES.unit_vector, x),
  ),
  sum_to_zero: structured(zeroSum, (x) =>
    x.base === "matrix"
      ? byColumns(byRows(checked(STRUCTURES.sum_to_zero_matrix, x), rotatedContrasts), rotatedContrasts)
      : contrasts(checked(STRUCTURES.sum_to_zero_vector, x)),
  ),
  simplex: structured(simplex, logRatios),
  stochastic_row: stochastic(byRows),
  stochastic_column: stochastic(byColumns),
  cholesky_factor_corr: structured(
    sized(STRUCTURES.cholesky_factor_corr),
    (x) => partialCorrelations(checked(STRUCTURES.cholesky_factor_corr, x), false),
    1,
  ),
  corr_matrix: structured(
    correlationMatrix,
    (x) => partialCorrelations(cholesky(checked(STRUCTURES.corr_matrix, x)), true),
    1,
  ),
  cholesky_factor_cov: structured(
    sized(STRUCTURES.cholesky_factor_cov),
    (x) => triangleOf(checked(STRUCTURES.cholesky_factor_cov, x)),
    2,
  ),
  cov_matrix: structured(
    sized(STRUCTURES.cov_matrix),
    (x) => triangleOf(cholesky(checked(STRUCTURES.cov_matrix, x))),
    1,
  ),
};

/** Calls a function whose name ends in `_jacobian`. Gives nothing for any other. */
export function withJacobian(name: string, [y, ...args]: Value[], add: Add): Value | undefined {
  const stem = name.replace(/_jacobian$/, "");
  return stem !== name && Object.hasOwn(TRANSFORMS, stem)
    ? TRANSFORMS[stem].constrain(add, y, ...args)
    : undefined;
}

export const CONSTRAINING: Functions = Object.fromEntries(
  Object.entries(TRANSFORMS).flatMap(([name, { args, constrain, unconstrain }]) => {
    const forward = of(["any", ...args], (y, ...rest) => constrain(() => {}, y, ...rest));
    return [
      [`${name}_constrain`, forward],
      [`${name}_jacobian`, forward],
      [`${name}_unconstrain`, of(["any", ...args.filter((kind) => kind !== "int")], unconstrain)],
    ];
  }),
);
