/**
 * These linear problems are affine in some weights, such as the conductivities of zones. Each part is projected once,
 * in float64, on a frozen basis, so that a walker has only to add the parts up and factor a small matrix.
 */
import { range } from "d3-array";
import { forEach, local, loop, table, when, type Vector } from "../../kernel/index.ts";
import { Assembler, multiply, type Sparse } from "../../numerics/algebra/sparse.ts";
import { tabulate } from "../../numerics/arrays.ts";
import { BandMatrix } from "./banded.ts";
import { bandOrder, basisMatrix, indicators, type Basis } from "../multiscale/core/basis.ts";
import { mapReporting } from "../multiscale/core/grid.ts";
import { independent } from "../multiscale/core/subspace.ts";
import { sparseProduct } from "./sparse-product.ts";

/** Lists a symmetric matrix's entries. */
export type Part = (add: (i: number, j: number, value: number) => void) => void;

export const partOf =
  ({ rows, starts, index, values }: Sparse, scale = 1): Part =>
  (add) => {
    for (let i = 0; i < rows; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++) add(i, index[p], scale * values[p]);
  };

export const elementPart =
  (nodes: number[], element: number[], scale = 1): Part =>
  (add) =>
    element.forEach((value, k) =>
      add(nodes[Math.floor(k / nodes.length)], nodes[k % nodes.length], scale * value),
    );

/** A step solves (Σ w·`matrix`) u = (Σ w·`memory`) u_before + Σ w·`load`, from u = 0. The first weight is always 1. */
export interface AffineProblem {
  size: number;
  parts: { matrix?: Part; memory?: Part; load?: Float64Array }[];
  /** Step k multiplies the load by k. */
  ramped?: boolean;
  /** Extends the boundary data of a steady problem. */
  lift?: Float64Array;
  /** There is a row for each sensor. */
  readers: Sparse;
  /** These are the steps, from 1 on, after which they are read. */
  times: number[];
  /** This is what each reading gains in a step, whatever u is. */
  drift?: Float64Array;
}

/** Gives the fine space on some unknowns. */
export const nodalBasis = (unknowns: ArrayLike<number>): Basis =>
  indicators(
    Array.from(unknowns)
      .sort((a, b) => a - b)
      .map((node) => [node]),
  );

/** Gives ΨᵀAΨ for each part, as the matrix's pattern and a row of coefficients for each of its entries. */
function projected(
  parts: (Part | undefined)[],
  { starts, index, values, columns: size }: Sparse,
  lower: boolean,
) {
  const sums = new Float64Array(size * size);
  const found = [] as [entry: number, part: number, value: number][];
  mapReporting("Projecting the operator", parts, (part, g) => {
    const touched: number[] = [];
    part?.((i, j, value) => {
      for (let p = starts[i]; p < starts[i + 1] && value !== 0; p++)
        for (let q = starts[j]; q < starts[j + 1] && (!lower || index[q] <= index[p]); q++) {
          const entry = index[p] * size + index[q];
          if (sums[entry] === 0) touched.push(entry);
          sums[entry] += value * values[p] * values[q];
        }
    });
    for (const entry of touched) {
      if (sums[entry] !== 0) found.push([entry, g, sums[entry]]);
      sums[entry] = 0;
    }
  });
  const entries = [...new Set(found.map(([entry]) => entry))].sort((a, b) => a - b);
  const places = new Map(entries.map((entry, k) => [entry, k]));
  const coefficients = new Assembler(entries.length, parts.length);
  for (const [entry, g, value] of found) coefficients.add(places.get(entry)!, g, value);
  return {
    entries: entries.map((entry) => [Math.floor(entry / size), entry % size]),
    coefficients: coefficients.build(),
  };
}

/** Gives a multiscale basis without its all but dependent columns, in the order that makes its matrices banded. */
export function frozen(basis: Basis, size: number): Basis {
  const kept = independent(basis, size);
  return bandOrder(kept).map((k) => kept[k]);
}

/** Gives the readings, time by time, from the weights after the first. */
export function affineSolver(problem: AffineProblem, basis: Basis): (weights: Vector) => Vector {
  const { size, parts, lift, readers, times, ramped, drift } = problem;
  const psi = basisMatrix(basis, size);
  const unknowns = basis.length;
  const sensors = readers.rows;
  const [matrix, memory] = (["matrix", "memory"] as const).map((name) =>
    projected(
      parts.map((part) => part[name]),
      psi,
      name === "matrix",
    ),
  );
  const loads = new Assembler(unknowns, parts.length);
  const seen = new Assembler(sensors, unknowns);
  const pattern = new Assembler(unknowns);
  const overRow = (i: number, visit: (column: number, value: number) => void) => {
    for (let p = psi.starts[i]; p < psi.starts[i + 1]; p++) visit(psi.index[p], psi.values[p]);
  };
  parts.forEach((part, g) => {
    const addLoad = (i: number, load: number) =>
      load !== 0 && overRow(i, (a, value) => loads.add(a, g, load * value));
    part.load?.forEach((load, i) => addLoad(i, load));
    if (lift) part.matrix?.((i, j, value) => addLoad(i, -value * lift[j]));
  });
  partOf(readers)((sensor, i, weight) => overRow(i, (a, value) => seen.add(sensor, a, weight * value)));
  for (const [a, b] of memory.entries) pattern.add(a, b, 1);

  const lifted = lift ? multiply(readers, lift) : new Float64Array(sensors);
  const offsets = table(
    tabulate(
      times.length * sensors,
      (k) => lifted[k % sensors] + times[Math.floor(k / sensors)] * (drift?.[k % sensors] ?? 0),
    ),
  );
  const reach = matrix.entries.reduce((max, [a, b]) => Math.max(max, a - b), 0);
  const columns = table(matrix.entries.map(([, b]) => b));
  const depths = table(matrix.entries.map(([a, b]) => a - b));
  const slots = table(range(1, times.at(-1)! + 1).map((step) => times.indexOf(step)));
  const [matrixOf, memoryOf, loadOf, read, recall] = [
    matrix.coefficients,
    memory.coefficients,
    loads.build(),
    seen.build(),
    pattern.build(),
  ].map(sparseProduct);
  const fixedMemory = parts.slice(1).every((part) => !part.memory) && table(memory.coefficients.values);

  return (given) => {
    const weights = table([1]).concat(given).stored();
    const band = new BandMatrix(unknowns, reach);
    const values = matrixOf(weights);
    band.clear();
    forEach(values.length, (k) => band.column(columns.at(k).toInt()).set(depths.at(k).toInt(), values.at(k)));
    band.factorise();
    const load = loadOf(weights).stored();
    const kept = fixedMemory || memoryOf(weights).stored();
    const u = local(unknowns);
    const readings = local(times.length * sensors);
    u.fill(0);
    loop(slots.length, (k) => {
      const forcing = load.scale(ramped ? k.add(1).toReal() : 1);
      u.assign(kept.length > 0 ? recall(u, kept).add(forcing).stored() : forcing);
      band.solve(u);
      when(slots.at(k).ge(0), () => readings.row(slots.at(k).toInt(), sensors).assign(read(u)));
    });
    return readings.add(offsets);
  };
}
