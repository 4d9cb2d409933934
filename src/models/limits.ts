/** Past these a model is refused, before anything of that size is made or run. */
export const LIMITS = {
  /** This limits the characters in a program or a formula. */
  source: 50_000,
  /** This limits brackets within brackets, and statements within statements. */
  nesting: 40,
  /** This limits operations that each take the result of the one before, as in a long sum. */
  chain: 250,
  /** This limits the statements of the kernel that a model becomes. */
  statements: 30_000,
  /** This limits the operations in one evaluation of the density, and those in all that is computed once from the data. */
  work: 100_000_000,
  /** Generated quantities run once for a draw and not for each gradient, so they may take more. */
  generatedWork: 1_000_000_000,
  /** This many multiplications within a large product, solve or factorisation count as one operation. */
  productsPerOperation: 64,
  /** This limits the iterations of a loop whose length depends on the parameters. */
  iterations: 1000,
  /** This limits those of a while loop in generated quantities. */
  untapedIterations: 1_000_000,
  /** This limits the steps of an ODE's solution, beyond one for each output time. */
  odeSteps: 2000,
  /** This limits calls within calls of the user's functions. */
  callDepth: 100,
  /** This limits calls of a function within itself, where the data alone do not settle how deep they go. */
  recursion: 16,
  /** This limits the calls of the user's functions that are written out in one model. */
  calls: 5000,
  parameters: 50_000,
  /** This limits the values that are reported of each draw. */
  reported: 2 ** 20,
  /** This limits the values in the data. Twice as many may be computed from them, or held in one walker's variables. */
  values: 2 ** 23,
  /** A packed value in a link may unpack to this many characters. */
  unpacked: 2 ** 20,
  /** A data file may have this many bytes. */
  dataFile: 2 ** 26,
  rows: 1_000_000,
};

export const count = (n: number) => Math.round(n).toLocaleString("en-US");
export const counted = (n: number, noun: string) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

export const unreported = (name: string, length: number) =>
  `${name} is not reported: its ${count(length)} values would pass the limit of ${count(LIMITS.reported)}.`;
