/** This module writes draws as NetCDF-4, in the groups that ArviZ expects. */
import { group as grouped } from "d3-array";
import type { Dataset, Group } from "h5wasm";
import type { Input } from "../models/compile.ts";
import type { AxisLabels } from "../models/data/labels.ts";
import { tabulate } from "../numerics/arrays.ts";
import { SAMPLE_DIMS, type Hdf5 } from "./hdf5.ts";
import type { DrawWriter, FileLayout } from "./writer.ts";

/** This is what a user's program adds to its draws. */
export interface Program {
  inputs: Input[];
  /** These are the data that stand left of a ~. */
  observed: string[];
  /** These name the generated values. */
  generated: string[];
  axes: AxisLabels;
}

interface Variable {
  name: string;
  sizes: number[];
  /** These are its places among the names, in row-major order. */
  columns: number[];
}

/** About this many values are held before they are written, and at most this many steps. */
const BLOCK = { values: 2 ** 20, steps: 256 };
/** HDF5 reads and writes a chunk whole, so one should fit in its cache. */
const CHUNK_VALUES = 2 ** 16;

/** Joins names such as L[2,1] into arrays, where they fill one. */
function variablesOf(names: string[]): Variable[] {
  const parts = names.map((name) => /^(.+)\[(\d+(?:,\d+)*)\]$/.exec(name));
  return [...grouped(names.keys(), (j) => parts[j]?.[1] ?? names[j])].flatMap(([name, columns]) => {
    const indices = columns.map((j) => parts[j]?.[2].split(",").map(Number) ?? []);
    const sizes = indices.at(-1)!;
    const inOrder = indices.every(
      (index, k) =>
        index.length === sizes.length && index.reduce((at, i, axis) => at * sizes[axis] + i - 1, 0) === k,
    );
    return inOrder
      ? [{ name, sizes, columns }]
      : columns.map((j) => ({ name: names[j], sizes: [], columns: [j] }));
  });
}

function groupOf(name: string, generated: boolean): string {
  if (/^log_lik(elihood)?$/.test(name)) return "log_likelihood";
  return generated && /(_?(rep|pred|tilde|ppc)|_(new|sim))$/.test(name)
    ? "posterior_predictive"
    : "posterior";
}

/** This is one group of the file, with the coordinates of its dimensions. */
class GroupWriter {
  private readonly dimensions = new Map<string, Dataset>();

  constructor(readonly group: Group) {}

  dimension(name: string, data: Int32Array | string[], growing = false): Dataset {
    const chunking = growing && { maxshape: [null], chunks: [BLOCK.steps] };
    const scale = this.group.create_dataset({ name, data, shape: [data.length], ...chunking });
    scale.make_scale(name);
    this.dimensions.set(name, scale);
    return scale;
  }

  /** `leading` names the first dimensions, and `sizes` are those of the rest. Indices count from 1, as in Stan. */
  attach(
    dataset: Dataset,
    name: string,
    leading: string[],
    sizes: number[],
    labels?: (string[] | undefined)[],
  ): void {
    const own = sizes.map((size, axis) => {
      const dimension = `${name}_dim_${axis}`;
      this.dimension(dimension, labels?.[axis] ?? Int32Array.from({ length: size }, (_, k) => k + 1));
      return dimension;
    });
    [...leading, ...own].forEach((each, axis) => dataset.attach_scale(axis, this.dimensions.get(each)!.path));
  }
}

/** The file grows by blocks of steps, so the length of the run need not be known. `diverges` says that the sampler can. */
export function netcdf(
  { File }: Hdf5,
  path: string,
  layout: FileLayout & { diverges: boolean },
  program?: Program,
): DrawWriter {
  const { names, ensembles, walkers, thin, interacting, link, skipped = 0 } = layout;
  const chains = ensembles * walkers;
  const file = new File(path, "w", { track_order: true });
  const groups = new Map<string, GroupWriter>();
  const counters: Dataset[] = [];
  function open(name: string, sampled: boolean): GroupWriter {
    if (groups.has(name)) return groups.get(name)!;
    const writer = new GroupWriter(file.create_group(name, true));
    writer.group.create_attribute("inference_library", "walkerlab");
    if (sampled)
      writer.dimension(
        "chain",
        Int32Array.from({ length: chains }, (_, c) => skipped * walkers + c),
      );
    if (sampled) counters.push(writer.dimension("draw", new Int32Array(), true));
    groups.set(name, writer);
    return writer;
  }
  const block = Math.min(BLOCK.steps, Math.ceil(BLOCK.values / (chains * names.length)));
  function series(group: string, name: string, sizes: number[], flags = false): Dataset {
    const writer = open(group, true);
    const size = sizes.reduce((a, b) => a * b, 1);
    const dataset = writer.group.create_dataset({
      name: name.replaceAll("/", "_"),
      data: flags ? new Int8Array() : new Float64Array(),
      shape: [chains, 0, ...sizes],
      maxshape: [chains, null, ...sizes],
      chunks: [Math.min(chains, Math.ceil(CHUNK_VALUES / (block * size))), block, ...sizes],
    });
    writer.attach(dataset, name, SAMPLE_DIMS, sizes, program?.axes.get(name));
    return dataset;
  }

  const { group: posterior } = open("posterior", true);
  posterior.create_attribute("link", link);
  posterior.create_attribute("thin", thin);
  if (interacting) posterior.create_attribute("interacting_walkers", walkers);
  const generated = new Set(program?.generated);
  const variables = variablesOf(names).map(({ name, sizes, columns }) => {
    // A variable cannot have the name of a dimension.
    const free = SAMPLE_DIMS.includes(name) ? `${name}_` : name;
    return { columns, sizes, dataset: series(groupOf(name, generated.has(names[columns[0]])), free, sizes) };
  });
  const lp = series("sample_stats", "lp", []);
  const diverging = layout.diverges ? series("sample_stats", "diverging", [], true) : undefined;
  // NetCDF has no booleans, and this is how xarray marks them.
  diverging?.create_attribute("dtype", "bool");
  for (const { name, values, dims } of program?.inputs ?? []) {
    if (values.length === 0) continue;
    const writer = open(program!.observed.includes(name) ? "observed_data" : "constant_data", false);
    const sizes = dims.length > 0 ? dims : [1];
    writer.attach(writer.group.create_dataset({ name, data: values, shape: sizes }), name, [], sizes);
  }

  let pending: Record<"positions" | "logDensity" | "divergent", Float64Array>[] = [];
  let written = 0;
  function flush(): void {
    const steps = pending.length;
    if (steps === 0) return;
    const range: [number, number] = [written, (written += steps)];
    const append = (
      dataset: Dataset,
      sizes: number[],
      width: number,
      at: (step: number, chain: number, k: number) => number,
    ) => {
      dataset.resize([chains, written, ...sizes]);
      const data = tabulate(chains * steps * width, (i) =>
        at(Math.floor(i / width) % steps, Math.floor(i / (width * steps)), i % width),
      );
      dataset.write_slice([[0, chains], range], dataset === diverging ? Int8Array.from(data) : data);
    };
    for (const { dataset, sizes, columns } of variables)
      append(
        dataset,
        sizes,
        columns.length,
        (step, c, k) => pending[step].positions[c * names.length + columns[k]],
      );
    append(lp, [], 1, (step, c) => pending[step].logDensity[c]);
    if (diverging) append(diverging, [], 1, (step, c) => Number(pending[step].divergent[c] > 0));
    for (const counter of counters) {
      counter.resize([written]);
      counter.write_slice(
        [range],
        Int32Array.from({ length: steps }, (_, k) => range[0] + k),
      );
    }
    pending = [];
  }

  return {
    step(positions, statistics) {
      const copy = (values?: ArrayLike<number>) =>
        values ? Float64Array.from(values) : new Float64Array(chains).fill(NaN);
      pending.push({
        positions: copy(positions),
        logDensity: copy(statistics?.logDensity),
        divergent: copy(statistics?.divergent),
      });
      if (pending.length === block) flush();
    },
    end() {
      flush();
      file.close();
    },
  };
}
