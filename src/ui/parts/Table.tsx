import { Fragment, useEffect, useRef, useState, type ReactNode, type RefObject } from "react";
import type { Column } from "../../api/views.ts";
import { usePresenting } from "../state/layout.ts";

/** Says whether the table is too wide for its box. `shape` changes whenever it is worth trying a table again. */
function useTooWide(table: RefObject<HTMLElement | null>, shape: string): boolean {
  const [tooWide, setTooWide] = useState<string>();
  useEffect(() => {
    const element = table.current!;
    const box = element.parentElement!;
    // A stacked table no longer shows how wide it would be, so that is remembered.
    let needed = 0;
    const observer = new ResizeObserver(() => {
      if (element.offsetWidth > box.clientWidth + 1) needed = element.offsetWidth;
      setTooWide(needed > box.clientWidth ? shape : undefined);
    });
    observer.observe(element);
    observer.observe(box);
    return () => observer.disconnect();
  }, [table, shape]);
  return tooWide === shape;
}

const classOf = ({ wordy, minor }: Column<never, unknown>) => (wordy ? "wordy" : minor ? "minor" : undefined);

/** The first column heads its row. Children are a note under the table. */
export function Table<Row>({
  caption,
  columns,
  rows,
  remark,
  children,
}: {
  caption: string;
  columns: Column<Row, ReactNode>[];
  rows: Row[];
  /** Gives any words that stand under a row, across its whole width. */
  remark?: (row: Row) => ReactNode;
  children?: ReactNode;
}) {
  const [first, ...rest] = columns;
  const table = useRef<HTMLTableElement>(null);
  const stacked = useTooWide(table, `${usePresenting()} ${columns.map(({ title }) => title)}`);
  return (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- a region that scrolls must be reachable by keyboard
    <section className="table" aria-label={caption} tabIndex={0}>
      <table ref={table} className={stacked ? "stacked" : undefined}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" className={classOf(column)}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, k) => (
            <Fragment key={k}>
              <tr>
                <th scope="row">{first.cell(row)}</th>
                {rest.map((column) => (
                  <td key={column.title} data-title={column.title} className={classOf(column)}>
                    {column.cell(row)}
                  </td>
                ))}
              </tr>
              {remark?.(row) && (
                <tr className="remark">
                  <td colSpan={columns.length}>{remark(row)}</td>
                </tr>
              )}
            </Fragment>
          ))}
        </tbody>
      </table>
      {children && <p className="caption">{children}</p>}
    </section>
  );
}
