import type { Reference } from "../../entries/entry.ts";
import type { Column } from "../format.ts";

/** One of a paper's figures, beside ours. */
export interface Comparison {
  /** The figures of a series are plotted together. */
  series: string;
  setting: string;
  /** Null where the paper gives none. */
  paper: number | null;
  ours: number;
  /** The Monte Carlo standard error of ours. */
  error: number;
  reproduced: boolean | null;
  remark?: string;
}

export interface Reproduction {
  name: string;
  title: string;
  reference: Reference;
  quantity: string;
  /** `relative` plots each figure over the paper's. */
  axis: "linear" | "log" | "relative";
  /** How our experiment differs from the paper's, and what counts as agreement. */
  method: string;
  /** One for each comparison. */
  experiments: (() => Promise<Comparison>)[];
}

/** With the decimals that show two digits of the error. */
const toError = (x: number, error: number) =>
  x.toFixed(error > 0 ? Math.max(0, Math.min(6, 1 - Math.floor(Math.log10(error)))) : 3);

export const comparisonColumns: Column<Comparison>[] = [
  { title: "Sampler", cell: ({ series }) => series },
  { title: "Setting", cell: ({ setting }) => setting },
  { title: "Paper", cell: ({ paper }) => (paper === null ? "–" : String(paper)) },
  { title: "Ours", cell: ({ ours, error }) => toError(ours, error) },
  { title: "Error", cell: ({ error }) => `± ${toError(error, error)}` },
  {
    title: "Reproduced",
    wordy: true,
    cell: ({ reproduced, remark }) =>
      [reproduced === null ? "" : reproduced ? "yes" : "no", remark].filter(Boolean).join(": "),
  },
];
