/** This module reads the posterior of a NetCDF file in ArviZ's layout, ours or another's, into a store. */
import type { Dataset, File, Group } from "h5wasm";
import { finding, type Finding } from "../../entries/findings.ts";
import { InputError, messageOf } from "../../entries/input-error.ts";
import { elementName, indexOf } from "../../models/data/sources.ts";
import { listed } from "../../numerics/format.ts";
import type { Hdf5 } from "../hdf5.ts";
import { checkColumns, type ChainStore } from "./store.ts";

/** About this many values are read at once. */
const BLOCK_VALUES = 2 ** 21;
const STATISTICS = {
  lp: "logDensity",
  diverging: "divergent",
  energy: "energy",
  tree_depth: "depth",
} as const;
/** These are HDF5's classes of integers, floats and enumerations. */
const NUMERIC = [0, 1, 8];

export const isHdf5 = (bytes: Uint8Array) => String.fromCharCode(...bytes.subarray(0, 4)) === "\x89HDF";

const product = (sizes: number[]) => sizes.reduce((a, b) => a * b, 1);
const numbersIn = (data: unknown) =>
  data instanceof Float64Array ? data : Float64Array.from(data as Iterable<number | bigint>, Number);

function read({ Dataset, Group }: Hdf5, root: File, file: string, store: ChainStore): Finding[] {
  const groupAt = (name: string) => [root.get(name)].find((each) => each instanceof Group);
  const datasetsIn = (group?: Group) =>
    new Map(
      [...(group?.items() ?? [])].filter((item): item is [string, Dataset] => item[1] instanceof Dataset),
    );
  const posterior = groupAt("posterior");
  const own = datasetsIn(posterior);
  const [count] = own.get("chain")?.shape ?? [];
  const [steps] = own.get("draw")?.shape ?? [];
  if (!posterior || !count || !steps)
    throw new InputError(
      `${file} has no group called posterior, with chains and draws. Save it from ArviZ with to_netcdf.`,
    );
  const attribute = (name: string) => posterior.attrs[name]?.json_value;
  // We put some generated quantities in other groups, and a run judges those too.
  const ours = attribute("inference_library") === "walkerlab";
  const groups = ["posterior", ...(ours ? ["posterior_predictive", "log_likelihood"] : [])];
  const isSampled = ({ shape }: Dataset) => shape?.[0] === count && shape[1] === steps;
  const sampled = groups
    .flatMap((name) => [...datasetsIn(groupAt(name))])
    .filter(([, each]) => isSampled(each));
  const variables = sampled.filter(([, { metadata }]) => NUMERIC.includes(metadata.type));
  const sizes = variables.map(([, { shape }]) => product(shape!.slice(2)));
  checkColumns(
    file,
    sizes.reduce((a, b) => a + b, 0),
  );
  const names = variables.flatMap(([name, { shape }], v) =>
    Array.from({ length: sizes[v] }, (_, k) => elementName(name, indexOf(k, shape!.slice(2)))),
  );
  if (names.length === 0)
    throw new InputError(`The posterior of ${file} has no variables with chains and draws.`);
  const places = store.placesOf(file, names);
  store.checkRoom(file, count);

  const stats = datasetsIn(groupAt("sample_stats"));
  const statistics = Object.entries(STATISTICS).flatMap(([name, field]) => {
    const dataset = stats.get(name);
    return dataset && isSampled(dataset) && dataset.shape!.length === 2 ? [{ field, dataset }] : [];
  });
  const walkers =
    Number(attribute("interacting_walkers")) || (attribute("inference_library") === "emcee" ? count : 0);
  const first = store.chains.length;
  const chains = Array.from({ length: count }, (_, c) =>
    store.open(
      file,
      `chain ${c + 1} of ${file}`,
      walkers > 0 ? `${first}/${Math.floor(c / walkers)}` : undefined,
    ),
  );
  const thin = Number(attribute("thin")) || 1;
  const draw = store.blankDraw();
  const block = Math.ceil(BLOCK_VALUES / (count * names.length));
  for (let from = 0; from < steps; from += block) {
    const length = Math.min(block, steps - from);
    const slice = (dataset: Dataset) => numbersIn(dataset.slice([[], [from, from + length]]));
    const values = variables.map(([, dataset], v) => (sizes[v] > 0 ? slice(dataset) : new Float64Array()));
    const series = statistics.map(({ dataset }) => slice(dataset));
    for (let step = 0; step < length; step++) {
      chains.forEach((chain, c) => {
        const at = c * length + step;
        for (let v = 0, j = 0; v < sizes.length; v++)
          for (let k = 0; k < sizes[v]; k++) draw.values[places[j++]] = values[v][at * sizes[v] + k];
        statistics.forEach(({ field }, s) => (draw[field] = series[s][at]));
        draw.at = (from + step) * thin;
        store.add(chain, draw);
      });
    }
  }
  const others = [
    ...sampled.filter((each) => !variables.includes(each)).map(([name]) => name),
    ...root
      .keys()
      .filter((name) => ![...groups, "sample_stats", "observed_data", "constant_data"].includes(name)),
  ];
  return others.length > 0 ? [finding("ok", "left-out", `These were left out: ${listed(others)}.`)] : [];
}

export function readNetcdf(hdf5: Hdf5, file: string, store: ChainStore): Finding[] {
  let root: File | undefined;
  try {
    root = new hdf5.File(file, "r");
    return read(hdf5, root, file, store);
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The library gives its stack of calls, and the cause comes last.
    const cause = [...messageOf(error).matchAll(/\(\): ([^:\n]+)/g)].at(-1)?.[1] ?? messageOf(error);
    throw new InputError(`${file} cannot be read as NetCDF (${cause}). Let its run end, or save it again.`);
  } finally {
    root?.close();
  }
}
