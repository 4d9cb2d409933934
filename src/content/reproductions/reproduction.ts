import type { Reference } from "../../entries/entry.ts";
import { digits } from "../../numerics/format.ts";
import type { Column } from "../../tables/column.ts";

/** This is one of a paper's figures, beside ours. */
export interface Comparison {
  /** The figures of a series are plotted together. */
  series: string;
  setting: string;
  /** This is null where the paper gives no figure. */
  paper: number | null;
  ours: number;
  /** This is the Monte Carlo standard error of ours, or zero if nothing is random. */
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
  /** This says how our experiment differs from the paper's, and what counts as agreement. */
  method: string;
  /** The paper's data are not to be had, so it is the paper's claims that are judged, and not its figures. */
  substitute?: boolean;
  /** There is one experiment for each comparison. */
  experiments: (() => Promise<Comparison>)[];
}

/** Formats a number with the decimals that show two digits of its error. */
const toError = (x: number, error: number) =>
  error > 0 ? x.toFixed(Math.max(0, Math.min(6, 1 - Math.floor(Math.log10(error))))) : digits(3)(x);

export const comparisonColumns: Column<Comparison>[] = [
  { title: "Method", cell: ({ series }) => series },
  { title: "Setting", cell: ({ setting }) => setting },
  { title: "Paper", cell: ({ paper }) => (paper === null ? "–" : String(paper)) },
  { title: "Ours", cell: ({ ours, error }) => toError(ours, error) },
  { title: "Error", cell: ({ error }) => (error > 0 ? `± ${toError(error, error)}` : "–") },
  {
    title: "Reproduced",
    wordy: true,
    cell: ({ reproduced, remark }) =>
      [reproduced === null ? "" : reproduced ? "yes" : "no", remark].filter(Boolean).join(": "),
  },
];
