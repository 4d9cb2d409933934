import type { ReactNode } from "react";
import type { Column } from "../../api/views.ts";

/** The first column heads its row. Children are a note under the table. */
export function Table<Row>({
  caption,
  columns,
  rows,
  children,
}: {
  caption: string;
  columns: Column<Row>[];
  rows: Row[];
  children?: ReactNode;
}) {
  const [first, ...rest] = columns;
  return (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- a region that scrolls must be reachable by keyboard
    <section className="table" aria-label={caption} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ title, wordy }) => (
              <th key={title} scope="col" className={wordy ? "wordy" : undefined}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, k) => (
            <tr key={k}>
              <th scope="row">{first.cell(row)}</th>
              {rest.map(({ title, cell, wordy }) => (
                <td key={title} className={wordy ? "wordy" : undefined}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {children && <p className="caption">{children}</p>}
    </section>
  );
}
