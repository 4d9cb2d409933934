import { sum, table, vector, type Int, type Real, type Vector } from "../../kernel/index.ts";
import type { Sparse } from "../../numerics/algebra/sparse.ts";

/** Multiplies a kernel's vector by a host matrix. With `entries`, only the matrix's pattern is its own. */
export function sparseProduct({
  rows,
  starts,
  index,
  values,
}: Sparse): (x: Vector, entries?: Vector) => Vector {
  const [bounds, columns, own] = [starts, index, values].map(table);
  const overRow = (i: Int, term: (k: Int) => Real) =>
    sum([bounds.at(i).toInt(), bounds.at(i.add(1)).toInt()], term);
  return (x, entries = own) =>
    vector(rows, (i) => overRow(i, (k) => entries.at(k).mul(x.at(columns.at(k).toInt()))));
}
