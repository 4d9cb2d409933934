/** A sparse row lists its columns, and has a value for each. */
export interface SparseRow {
  columns: number[];
  values: number[];
}

/**
 * Gives the rows of a triangular R for which RᵀR = AᵀA, by Givens rotations of one row of A at a time (George and Heath
 * 1980). Unlike AᵀA itself, R keeps the digits of A. It gives up once it has spent `budget` operations.
 */
export function triangularRows(rows: SparseRow[], width: number, budget: number): SparseRow[] | undefined {
  const factor = Array.from({ length: width }, (_, j) => new Float64Array(width - j));
  /** This holds the columns in which each row of R may be nonzero, in no order. */
  const patterns = factor.map((): number[] => []);
  const work = new Float64Array(width);
  /** This holds the columns in which the row at hand may be nonzero, with a mark for each. */
  const marks = new Int32Array(width);
  let spent = 0;
  let stamp = 0;
  for (const { columns, values } of rows) {
    columns.forEach((j, k) => (work[j] = values[k]));
    let live = columns;
    for (let j = 0; j < width; j++) {
      if (work[j] === 0) continue;
      const row = factor[j];
      const pattern = patterns[j];
      stamp++;
      for (const k of pattern) marks[k] = stamp;
      for (const k of live) if (k >= j && marks[k] !== stamp) pattern.push(k);
      const length = Math.hypot(row[0], work[j]);
      const cosine = row[0] / length;
      const sine = work[j] / length;
      for (const k of pattern) {
        const kept = row[k - j];
        row[k - j] = cosine * kept + sine * work[k];
        work[k] = cosine * work[k] - sine * kept;
      }
      work[j] = 0;
      live = pattern;
      spent += 8 * pattern.length;
    }
    spent += width;
    if (spent > budget) return undefined;
  }
  return patterns
    .map((columns, j) => ({ columns, values: columns.map((k) => factor[j][k - j]) }))
    .filter(({ columns }) => columns.length > 0);
}
