/** A frozen basis, in the form in which another coefficient's operator is projected on it without a fine matrix. */
import { Assembler, type Sparse } from "../../../numerics/algebra/sparse.ts";
import { filled, type Vector } from "../../../numerics/algebra/vectors.ts";
import { tabulate } from "../../../numerics/arrays.ts";
import { basisMatrix, type Basis } from "./basis.ts";
import { forEachCell, patchOf, type Mesh } from "./q1.ts";

/** The functions that are alive on one cell. */
export interface CellFactors {
  columns: Int32Array;
  /**
   * Three rows over those columns, whose Gram matrix is ΨᵀK_eΨ. They are differences within the cell, so they keep their
   * digits in float32, where the product with a matrix of high contrast would not.
   */
  rows: Vector[];
}

/** The cell stiffness is Σ ggᵀ over these: the two mean slopes, and the twist. */
const SLOPES = [
  [-1, 1, -1, 1].map((sign) => sign / 2),
  [-1, -1, 1, 1].map((sign) => sign / 2),
  [1, -1, -1, 1].map((sign) => sign / Math.sqrt(6)),
];

/** For each cell. The volume stiffness of any κ projects to Σ κ_e·rowsᵀrows. */
export function cellFactors(mesh: Mesh, basis: Basis): CellFactors[] {
  const { starts, index, values } = basisMatrix(basis, mesh.side ** 2);
  const factors: CellFactors[] = [];
  forEachCell(patchOf(mesh), (cell, corners) => {
    const atCorners = new Map<number, Vector>();
    corners.forEach((node, corner) => {
      for (let p = starts[node]; p < starts[node + 1]; p++) {
        if (!atCorners.has(index[p])) atCorners.set(index[p], filled(4));
        atCorners.get(index[p])![corner] = values[p];
      }
    });
    const columns = Int32Array.from(atCorners.keys()).sort();
    const along = (slope: number[], k: number) =>
      atCorners.get(columns[k])!.reduce((sum, value, corner) => sum + slope[corner] * value, 0);
    factors[cell] = {
      columns,
      rows: SLOPES.map((slope) => tabulate(columns.length, (k) => along(slope, k))),
    };
  });
  return factors;
}

/** ΨᵀA(κ)Ψ, for a basis of `size` functions. A κ that is zero outside one zone gives that zone's share. */
export function frozenStiffness(factors: CellFactors[], size: number, kappa: Vector): Sparse {
  const assembler = new Assembler(size);
  factors.forEach(({ columns, rows }, cell) => {
    if (kappa[cell] === 0) return;
    const count = columns.length;
    const gram = tabulate(count * count, (k) =>
      rows.reduce((sum, row) => sum + row[Math.floor(k / count)] * row[k % count], 0),
    );
    assembler.addElement(columns, gram, kappa[cell]);
  });
  return assembler.build();
}
