import type { Catalog, CatalogEntry, Column } from "../api/views.ts";
import { tableOf } from "./report.ts";

const TRAITS = [
  { title: "Needs", cell: ({ needs }: CatalogEntry) => needs.join(", ") },
  { title: "Exact", cell: ({ exact }: CatalogEntry) => (exact ? "yes" : "no") },
];

function section<E extends CatalogEntry>(title: string, entries: E[], traits: Column<E>[] = TRAITS): string {
  const columns = [
    { title, cell: ({ id }: CatalogEntry) => id },
    { title: "Name", cell: ({ name }: CatalogEntry) => name },
    {
      title: "Parameters",
      cell: ({ parameters }: CatalogEntry) => parameters.map(({ name }) => name).join(", "),
    },
    ...traits,
    {
      title: "References",
      cell: ({ references }: CatalogEntry) =>
        references.map(({ authors, year }) => `${authors.replace(/,.*/, " et al.")} ${year}`).join("; "),
    },
  ];
  return tableOf(columns, entries, columns.length);
}

export const catalogText = ({ samplers, targets, solvers }: Catalog) =>
  [
    section("Sampler", samplers),
    section("Target", targets),
    section("Solver", solvers, [{ title: "Problems", cell: ({ problems }) => problems.join(", ") }]),
  ].join("\n\n");
