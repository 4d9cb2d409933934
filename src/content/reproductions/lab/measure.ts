/** The solvers are loaded only when an experiment runs, so that listing the experiments costs nothing. */
import type { SolveSummary } from "../../../lab/solve.ts";
import type { Comparison } from "../reproduction.ts";

const solved = new Map<string, SolveSummary>();

/** Several figures may come from one solve. */
export async function summaryOf(link: string): Promise<SolveSummary> {
  const [{ caseOf }, { solveCase }] = await Promise.all([
    import("../../../lab/cases/case.ts"),
    import("../../../lab/solve.ts"),
  ]);
  if (!solved.has(link)) solved.set(link, solveCase(caseOf(link)).summary);
  return solved.get(link)!;
}

/** Gives the headline error at the end, or in one frame, in per cent. */
export async function errorOf(link: string, frame?: number): Promise<number> {
  const summary = await summaryOf(link);
  return 100 * Object.values((frame === undefined ? summary : summary.history[frame]).errors)[0];
}

export const factOf = async (link: string, fact: keyof SolveSummary["facts"]) =>
  (await summaryOf(link)).facts[fact]!;

/** This is what is asked of our figure, in words and as a test. */
export type Claim = [words: string, holds: (ours: number) => boolean | Promise<boolean>];

export const figure =
  (series: string, setting: string, paper: number | null, measure: () => Promise<number>, claim?: Claim) =>
  async (): Promise<Comparison> => {
    const ours = await measure();
    return {
      series,
      setting,
      paper,
      ours,
      error: 0,
      reproduced: claim ? await claim[1](ours) : null,
      remark: claim?.[0],
    };
  };

export const within = (share: number, of: number): Claim => [
  `within ${100 * share}%`,
  (ours) => Math.abs(ours / of - 1) <= share,
];

/** Claims that our error is below a share of that of another case. */
export const below = (words: string, share: number, link: string): Claim => [
  words,
  async (ours) => ours < share * (await errorOf(link)),
];

export const asAt = (words: string, share: number, link: string): Claim => [
  words,
  async (ours) => Math.abs(ours / (await errorOf(link)) - 1) < share,
];

/** A row of errors, each of which must be below `share` of the one before. */
export const falling = (
  series: string,
  words: string,
  share: number,
  rows: [setting: string, paper: number | null, link: string][],
) =>
  rows.map(([setting, paper, link], k) =>
    figure(
      series,
      setting,
      paper,
      () => errorOf(link),
      k > 0 ? below(words, share, rows[k - 1][2]) : undefined,
    ),
  );

export const SUBSTITUTE =
  "The paper shows its medium only as a picture, so ours is a substitute, on a smaller grid.";
