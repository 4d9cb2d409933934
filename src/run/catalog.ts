/** The entries as plain data, for `walkerlab list`, the library and the reference page. */
import { FEATURES, type Entry, type Feature, type Reference } from "../entries/entry.ts";
import { defaultsOf, type Param, type Params, type ValuesOf } from "../entries/params.ts";
import { samplers } from "../samplers/index.ts";
import { solvers } from "../solvers/index.ts";
import { targets } from "../targets/index.ts";

export interface CatalogParameter {
  name: string;
  label: string;
  kind: Param["kind"];
  min?: number;
  max?: number;
  options?: readonly string[];
  /** Of each coordinate of a site. */
  ranges?: [number, number][];
  /** Null where it depends on the target, or on the other parameters. */
  default: number | string | null;
}

export interface CatalogEntry {
  id: string;
  name: string;
  /** LaTeX. */
  formula: string;
  about: string;
  parameters: CatalogParameter[];
  needs: Feature[];
  /** A sampler leaves its target invariant; a target has exact moments. No solver is exact. */
  exact: boolean;
  references: Reference[];
}

export interface Catalog {
  samplers: (CatalogEntry & { affineInvariant: boolean; interacting: boolean })[];
  targets: (CatalogEntry & { offers: Feature[] })[];
  /** `problems` are the ids of those that a solver takes. */
  solvers: (CatalogEntry & { problems: string[] })[];
}

function describe({ id, name, formula, about, params, references }: Entry) {
  const parameters = Object.entries(params).map(([key, spec]) => ({
    name: key,
    label: spec.label,
    kind: spec.kind,
    ...("options" in spec
      ? { options: spec.options }
      : "ranges" in spec
        ? { ranges: spec.ranges }
        : { min: spec.min, max: spec.max }),
    default: typeof spec.default === "function" ? null : spec.default,
  }));
  return { id, name, formula, about, parameters, references };
}

/** Traits are those under an entry's default parameters. A sampler's needs are those that it cannot do without. */
export const catalog: Catalog = {
  samplers: samplers.map((entry) => {
    const traitsOn = (offers: Feature[]) =>
      entry.traits(defaultsOf(entry.params, { dim: 2, offers }) as ValuesOf<Params>, 2, offers);
    const { exact, affineInvariant, interacting } = traitsOn(
      (Object.keys(FEATURES) as Feature[]).filter((feature) => feature !== "dynamics"),
    );
    const { needs } = traitsOn([]);
    return { ...describe(entry), needs, exact, affineInvariant, interacting };
  }),
  targets: targets.map((entry) => ({
    ...describe(entry),
    needs: [],
    exact: entry.offers.includes("exact-moments"),
    offers: entry.offers,
  })),
  solvers: solvers.map((entry) => ({
    ...describe(entry),
    needs: [],
    exact: false,
    problems: Object.keys(entry.solves),
  })),
};
