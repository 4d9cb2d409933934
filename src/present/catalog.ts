/** This module holds the entries as plain data, for `walkerlab list`, the library and the reference page. */
import { FEATURES, type Entry, type Feature, type Reference } from "../entries/entry.ts";
import { defaultsOf, type Param, type Params, type ValuesOf } from "../entries/params.ts";
import { samplers } from "../samplers/index.ts";
import { solvers } from "../lab/solvers/index.ts";
import { targets } from "../targets/index.ts";

export interface CatalogParameter {
  name: string;
  label: string;
  kind: Param["kind"];
  min?: number;
  max?: number;
  options?: readonly string[];
  /** Each coordinate of a site has its own range. */
  ranges?: [number, number][];
  /** The default is null where it depends on the target, or on the other parameters. */
  default: number | string | null;
}

export interface CatalogEntry {
  id: string;
  name: string;
  /** The formula is in LaTeX. */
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
    const { guarantees, schedule } = traitsOn(
      (Object.keys(FEATURES) as Feature[]).filter((feature) => feature !== "dynamics"),
    );
    const { needs } = traitsOn([]).requirements;
    return {
      ...describe(entry),
      needs,
      exact: guarantees.exact,
      affineInvariant: guarantees.affineInvariant,
      interacting: schedule.interacting,
    };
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
