import type { Reference } from "../../entries/entry.ts";
import { digits, type Column } from "../format.ts";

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
  /** The figures span orders of magnitude. */
  log: boolean;
  /** How our experiment differs from the paper's, and what counts as agreement. */
  method: string;
  /** One for each comparison. */
  experiments: (() => Promise<Comparison>)[];
}

export const comparisonColumns: Column<Comparison>[] = [
  { title: "Sampler", cell: ({ series }) => series },
  { title: "Setting", cell: ({ setting }) => setting },
  { title: "Paper", cell: ({ paper }) => (paper === null ? "–" : String(paper)) },
  { title: "Ours", cell: ({ ours }) => (ours < 1.5 ? ours.toFixed(3) : digits(3)(ours)) },
  { title: "Error", cell: ({ ours, error }) => `± ${ours < 1.5 ? error.toFixed(3) : digits(2)(error)}` },
  {
    title: "Reproduced",
    wordy: true,
    cell: ({ reproduced, remark }) =>
      [reproduced === null ? "" : reproduced ? "yes" : "no", remark].filter(Boolean).join(": "),
  },
];
