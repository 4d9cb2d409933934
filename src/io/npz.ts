/** NumPy's NPZ: a zip of NPY arrays. */
import { Zip, ZipPassThrough } from "fflate";
import { tabulate } from "../numerics/arrays.ts";
import { InputError } from "../entries/input-error.ts";
import type { Format, FileLayout } from "./writer.ts";

/** A zip without 64-bit extensions ends at 4 GiB. */
const MAX_ARRAY_BYTES = 2 ** 32 - 2 ** 24;

function npyHeader(type: string, shape: number[]): Uint8Array {
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((n) => `${n},`).join(" ")}), }`;
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  const ascii = (letters: string) => new TextEncoder().encode(letters);
  return Uint8Array.of(0x93, ...ascii("NUMPY"), 1, 0, text.length % 256, text.length >> 8, ...ascii(text));
}

const bytesOf = ({ buffer }: Float64Array | Int32Array) => new Uint8Array(buffer);

export function checkNpzSize({ steps, ensembles, walkers, names }: FileLayout): void {
  if (8 * steps * ensembles * walkers * names.length > MAX_ARRAY_BYTES) {
    throw new InputError("These draws are past the 4 GiB limit of an NPZ file. Raise thin, or write CSV.");
  }
}

/** `chain` is in emcee's (steps, walkers, dimensions) layout, with the ensembles one after another. */
export const npz: Format = ({ names, ensembles, walkers, interacting, thin, steps, link }, sink) => {
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    sink(bytes as Uint8Array<ArrayBuffer>);
  });
  const begin = (name: string, type: string, shape: number[]) => {
    const entry = new ZipPassThrough(`${name}.npy`);
    zip.add(entry);
    entry.push(npyHeader(type, shape));
    return entry;
  };
  const integers = (name: string, shape: number[], values: ArrayLike<number>) =>
    begin(name, "<i4", shape).push(bytesOf(Int32Array.from(values)), true);
  const strings = (name: string, shape: number[], values: string[]) => {
    const letters = values.map((value) => Array.from(value, (letter) => letter.codePointAt(0)!));
    const width = letters.reduce((most, { length }) => Math.max(most, length), 1);
    const padded = new Int32Array(values.length * width);
    letters.forEach((each, k) => padded.set(each, k * width));
    begin(name, `<U${width}`, shape).push(bytesOf(padded), true);
  };

  strings("link", [], [link]);
  strings("names", [names.length], names);
  integers("thin", [], [thin]);
  integers("interacting", [], [Number(interacting)]);
  integers(
    "ensemble",
    [ensembles * walkers],
    tabulate(ensembles * walkers, (chain) => Math.floor(chain / walkers) + 1),
  );
  const chain = begin("chain", "<f8", [steps, ensembles * walkers, names.length]);
  return {
    step: (positions) => chain.push(bytesOf(Float64Array.from(positions))),
    end() {
      chain.push(new Uint8Array(), true);
      zip.end();
    },
  };
};
