/** This is one column of a table that is shown to people. */
export interface Column<Row> {
  title: string;
  /** It holds sentences, not numbers. */
  wordy?: boolean;
  cell(row: Row): string;
}
