import type { Catalog, CatalogEntry } from "../run/catalog.ts";
import { tableOf } from "./report.ts";

function section(title: string, entries: CatalogEntry[]): string {
  const columns = [
    { title, cell: ({ id }: CatalogEntry) => id },
    { title: "Name", cell: ({ name }: CatalogEntry) => name },
    {
      title: "Parameters",
      cell: ({ parameters }: CatalogEntry) => parameters.map(({ name }) => name).join(", "),
    },
    { title: "Needs", cell: ({ needs }: CatalogEntry) => needs.join(", ") },
    { title: "Exact", cell: ({ exact }: CatalogEntry) => (exact ? "yes" : "no") },
    {
      title: "References",
      cell: ({ references }: CatalogEntry) =>
        references.map(({ authors, year }) => `${authors.replace(/,.*/, " et al.")} ${year}`).join("; "),
    },
  ];
  return tableOf(columns, entries, columns.length);
}

export const catalogText = ({ samplers, targets }: Catalog) =>
  `${section("Sampler", samplers)}\n\n${section("Target", targets)}`;
