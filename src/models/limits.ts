/** Past these a model is refused, before anything of that size is made or run. */
export const LIMITS = {
  /** Characters in a program or a formula. */
  source: 50_000,
  /** Brackets within brackets, and statements within statements. */
  nesting: 40,
  /** Operations that each take the result of the one before, as in a long sum. */
  chain: 250,
  /** Statements of the kernel that a model becomes. */
  statements: 30_000,
  /** Operations in one evaluation of the density; and in all that is computed once from the data. */
  work: 100_000_000,
  /** Unknowns, and reported values. */
  parameters: 2048,
  /** Values in the data with all that is computed from them; and in the variables of one walker. */
  values: 2 ** 23,
  /** Characters that a packed value in a link may unpack to. */
  unpacked: 2 ** 20,
  /** Bytes in a data file. */
  dataFile: 2 ** 26,
  rows: 1_000_000,
};

export const count = (n: number) => Math.round(n).toLocaleString("en-US");
export const counted = (n: number, noun: string) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
