/** This module holds matrices in compressed sparse rows: the values w, their columns v, and where each row starts, u. */
import { loop, type Int, type Real } from "../../kernel/index.ts";
import { checkedPlace } from "../indexing.ts";
import { fail, lowering, type Size } from "../lowering.ts";
import { tupleOf } from "../tuples.ts";
import {
  accumulated,
  constantSize,
  container,
  each,
  fixed,
  knownValue,
  realAt,
  sameSize,
  stored,
  type Base,
  type Kind,
  type Value,
} from "../value.ts";
import { zeros } from "./algebra.ts";
import { of, type Functions } from "./overload.ts";

/** Gives a way to visit the entries of a row. */
function entriesOf(rows: Size, columns: Size, given: Value[]) {
  const [w, v, u] = given.map(stored);
  if ([v, u].some((x) => x.base !== "int") || given.slice(1).some((x) => x.varying))
    fail("The indices of a sparse matrix must be ints that depend on no parameter.");
  sameSize(w.dims[0], v.dims[0], "The values and the columns of a sparse matrix");
  sameSize(u.dims[0], fixed(rows.max + 1), "The starts of the rows, and the rows with one more,");
  return (i: Int, visit: (j: Int, x: Real) => void) => {
    const [from, to] = [i, i.add(1)].map((row) => u.at([row]) as Int);
    lowering().insist(
      to.sub(from),
      0,
      columns.n,
      (n) => `A row of this sparse matrix cannot have ${n} values.`,
    );
    const entry = (k: Int) => {
      const place = checkedPlace(k, w.dims[0], "the sparse matrix's values");
      visit(checkedPlace(v.at([place]) as Int, columns, "the sparse matrix's columns"), realAt(w, place));
    };
    loop([from, to], entry, columns.max);
  };
}

/** The number of values settles a size, so the matrix must be data. */
const extraction = (
  base: Base,
  pick: (places: number[], values: Float64Array, sizes: number[]) => number[],
) =>
  of(["matrix"], ({ known, dims }) => {
    if (!known) fail("Only a matrix of data can be made sparse.");
    const places = [...known.keys()].filter((k) => known[k] !== 0);
    const result = pick(
      places,
      known,
      dims.map(({ max }) => max),
    );
    return knownValue({ base, dims: [fixed(result.length)] }, Float64Array.from(result));
  });

const SPARSE_MATRIX: Kind[] = ["int", "int", "vector", "vector", "vector"];

const EXTRACTIONS = {
  csr_extract_w: extraction("vector", (places, values) => places.map((k) => values[k])),
  csr_extract_v: extraction("int", (places, _, [, columns]) => places.map((k) => (k % columns) + 1)),
  csr_extract_u: extraction("int", (places, _, [rows, columns]) => {
    let before = 0;
    return Array.from({ length: rows + 1 }, (__, i) => {
      while (places[before] < i * columns) before++;
      return before + 1;
    });
  }),
};

export const SPARSE: Functions = {
  ...EXTRACTIONS,
  csr_extract: of(["matrix"], (a) => tupleOf(Object.values(EXTRACTIONS).map(({ apply }) => apply(a)))),
  csr_matrix_times_vector: of([...SPARSE_MATRIX, "vector"], (m, n, w, v, u, given) => {
    const [rows, columns] = [m, n].map(constantSize);
    const b = stored(given);
    sameSize(columns, b.dims[0], "The sparse matrix and the vector");
    const entries = entriesOf(rows, columns, [w, v, u]);
    return container("vector", [rows], (i) =>
      accumulated((add) => entries(i, (j, x) => add(x.mul(realAt(b, j))))),
    );
  }),
  csr_to_dense_matrix: of(SPARSE_MATRIX, (m, n, ...parts) => {
    const [rows, columns] = [m, n].map(constantSize);
    const entries = entriesOf(rows, columns, parts);
    const result = zeros("matrix", [rows, columns]);
    each(rows, (i) => entries(i, (j, x) => result.set!([i, j], x)));
    return result;
  }),
};
