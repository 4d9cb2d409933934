/** This module gathers a table that has a row for each value, as tidybayes, ggmcmc and xarray make, into whole draws. */
import { InputError, quote } from "../../entries/input-error.ts";
import { checkColumns, type Chain, type ChainStore } from "./store.ts";

interface Entry {
  /** These name the chain, and number the draw within it. */
  chain: string;
  at: number;
  line: number;
  name: string;
  value: number;
}

/** Stan's statistics are listed as if they were variables. */
export const STATISTICS = new Map([
  ["lp__", "logDensity"],
  ["divergent__", "divergent"],
  ["energy__", "energy"],
  ["treedepth__", "depth"],
] as const);

export class LongForm {
  /** Each chain's draws have a place in every variable's list. */
  private readonly places = new Map<string, Map<number, number>>();
  private readonly variables = new Map<string, number[]>();
  private draws = 0;

  /** `repeats` allows a value to be given again, as a scalar is beside each element of an array. */
  constructor(
    private readonly file: string,
    private readonly repeats: boolean,
  ) {}

  add({ chain, at, line, name, value }: Entry): void {
    if (!this.places.has(chain)) this.places.set(chain, new Map());
    const places = this.places.get(chain)!;
    if (!places.has(at)) places.set(at, this.draws++);
    if (!this.variables.has(name)) checkColumns(this.file, this.variables.set(name, []).size);
    const values = this.variables.get(name)!;
    const known = values[places.get(at)!];
    if (known !== undefined && !((this.repeats || name.endsWith("__")) && Object.is(known, value)))
      throw new InputError(
        `${this.file}, line ${line}: ${quote(name)} appears twice in draw ${at} of this chain. Give each chain its own number, and each value one row.`,
      );
    values[places.get(at)!] = value;
  }

  pourInto(store: ChainStore, chainOf: (key: string) => Chain): void {
    const { file, variables } = this;
    const names = [...variables.keys()].filter((name) => !name.endsWith("__"));
    if (names.length === 0) throw new InputError(`${file} holds no parameters, only a sampler's statistics.`);
    const columns = store.placesOf(file, names);
    const draw = store.blankDraw();
    for (const [key, places] of this.places) {
      const chain = chainOf(key);
      for (const [at, place] of [...places].sort(([a], [b]) => a - b)) {
        names.forEach((name, j) => {
          const value = variables.get(name)![place];
          if (value === undefined)
            throw new InputError(
              `In ${chain.label}, draw ${at} has no row for ${quote(name)}. Add it, or remove that draw.`,
            );
          draw.values[columns[j]] = value;
        });
        for (const [name, field] of STATISTICS) draw[field] = variables.get(name)?.[place] ?? NaN;
        draw.at = at;
        store.add(chain, draw);
      }
    }
  }
}
