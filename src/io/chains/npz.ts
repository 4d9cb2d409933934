/** This module reads our NPZ files into a store, and any other that holds emcee's chain under that name. */
import { finding, type Finding } from "../../entries/findings.ts";
import { InputError, messageOf } from "../../entries/input-error.ts";
import { listed } from "../../numerics/format.ts";
import type { ChainFile } from "./file.ts";
import { checkColumns, type ChainStore } from "./store.ts";
import { membersOf } from "./zip.ts";

const GETTERS: Record<string, (view: DataView, at: number) => number> = {
  f8: (view, at) => view.getFloat64(at, true),
  f4: (view, at) => view.getFloat32(at, true),
  i8: (view, at) => Number(view.getBigInt64(at, true)),
  i4: (view, at) => view.getInt32(at, true),
  b1: (view, at) => view.getUint8(at),
};
const KNOWN = ["chain", "names", "ensemble", "interacting", "thin", "link", "log_prob"];
/** One item of an array may have this many bytes. */
const MAX_ITEM_BYTES = 2 ** 12;

/** This reads one NPY array from its first value to its last. */
class ArrayReader {
  readonly shape: number[];
  private readonly type: string;
  private readonly chunks: Iterator<Uint8Array>;
  private chunk: Uint8Array = new Uint8Array();

  constructor(chunks: Iterable<Uint8Array>) {
    this.chunks = chunks[Symbol.iterator]();
    const version = this.take(8).getUint8(6);
    const length = this.take(version === 1 ? 2 : 4).getUint16(0, true);
    const header = new TextDecoder().decode(this.take(length));
    this.type = /'descr': '[<|](\w+)'/.exec(header)?.[1] ?? "";
    this.shape = Array.from(/'shape': \(([^)]*)/.exec(header)?.[1].match(/\d+/g) ?? [], Number);
    if (header.includes("'fortran_order': True") && this.shape.length > 1)
      throw new Error("an array is in Fortran's order");
  }

  numbers(count: number): Float64Array {
    if (!Object.hasOwn(GETTERS, this.type)) throw new Error("an array does not hold plain numbers");
    const get = GETTERS[this.type];
    const size = Number(this.type[1]);
    const view = this.take(count * size);
    const values = new Float64Array(count);
    for (let k = 0; k < count; k++) values[k] = get(view, k * size);
    return values;
  }

  strings(count: number): string[] {
    const width = Number(/^U(\d+)$/.exec(this.type)?.[1]);
    if (!(4 * width <= MAX_ITEM_BYTES)) throw new Error("the names are not plain text");
    return Array.from({ length: count }, () =>
      String.fromCodePoint(...new Uint32Array(this.take(4 * width).buffer).filter(Boolean)),
    );
  }

  private take(length: number): DataView {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length;) {
      if (this.chunk.length === 0) {
        const { done, value } = this.chunks.next();
        if (done) throw new Error("an array is cut short");
        this.chunk = value;
      }
      const piece = this.chunk.subarray(0, length - at);
      bytes.set(piece, at);
      at += piece.length;
      this.chunk = this.chunk.subarray(piece.length);
    }
    return new DataView(bytes.buffer);
  }
}

function read(file: ChainFile, store: ChainStore): Finding[] {
  const members = membersOf(file);
  const open = (name: string) =>
    members.has(`${name}.npy`) ? new ArrayReader(members.get(`${name}.npy`)!()) : undefined;
  const array = open("chain");
  if (array?.shape.length !== 3 || array.shape.includes(0))
    throw new InputError(
      `${file.name} has no array called chain, of steps × walkers × parameters. Save the draws under that name, or as CSV.`,
    );
  const [steps, walkers, width] = array.shape;
  checkColumns(file.name, width);
  const names = open("names")?.strings(width) ?? Array.from({ length: width }, (_, j) => `x${j + 1}`);
  const places = store.placesOf(file.name, names);
  store.checkRoom(file.name, walkers);
  const ensembles = open("ensemble")?.numbers(walkers);
  const thin = open("thin")?.numbers(1)[0] || 1;
  // Where a file does not say, it is safer to take its walkers as interacting.
  const interacting = open("interacting")?.numbers(1)[0] !== 0;
  const densities = open("log_prob");
  const hasDensity = String(densities?.shape) === String([steps, walkers]);
  const first = store.chains.length;
  const chains = Array.from({ length: walkers }, (_, c) =>
    store.open(
      file.name,
      `chain ${c + 1} of ${file.name}`,
      interacting ? `${first}/${ensembles?.[c]}` : undefined,
    ),
  );
  const draw = store.blankDraw();
  for (let step = 0; step < steps; step++) {
    const values = array.numbers(walkers * width);
    const logDensity = hasDensity ? densities!.numbers(walkers) : undefined;
    draw.at = step * thin;
    chains.forEach((chain, c) => {
      for (let j = 0; j < width; j++) draw.values[places[j]] = values[c * width + j];
      draw.logDensity = logDensity?.[c] ?? NaN;
      store.add(chain, draw);
    });
  }
  const others = [...members.keys()]
    .map((name) => name.replace(/\.npy$/, ""))
    .filter((name) => !KNOWN.includes(name));
  return others.length > 0
    ? [finding("ok", "left-out", `These arrays were left out: ${listed(others)}.`)]
    : [];
}

export function readNpz(file: ChainFile, store: ChainStore): Finding[] {
  try {
    return read(file, store);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${file.name} cannot be read as NPZ: ${messageOf(error)}. Save it again, or as CSV.`,
    );
  }
}
