/** This is one column of a table that is shown to people. */
export interface Column<Row, Cell = string> {
  title: string;
  /** It holds sentences, not numbers. */
  wordy?: boolean;
  /** It may be left out where the table has little room. */
  minor?: boolean;
  cell(row: Row): Cell;
}
